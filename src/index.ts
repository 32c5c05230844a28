/** The library's entry point. `api/public.d.ts` declares and describes it. */
import { platform } from "#platform";
import { openProgram } from "./api/program.ts";
import type * as api from "./api/public.d.ts";

export { NeslError } from "../runtime/js/nesl-error.ts";

export const compile: typeof api.compile = (source, options = {}) =>
  openProgram(source, options, platform);
