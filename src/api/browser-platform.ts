/** The library's platform in a browser: WebGPU from the page, and no files or processes. */
import { NeslError } from "../../runtime/js/nesl-error.ts";
import { leaseFromNavigator } from "../../runtime/webgpu/instance.ts";
import type { Platform } from "./engines.ts";

export const platform: Platform = {
  readFile: () => undefined,
  newSystem: () => undefined,
  leaseDevice: leaseFromNavigator,
  cpuEngine() {
    throw new NeslError("unavailable", "the cpu back end needs Node; a browser has js and webgpu");
  },
};
