/** The library's entry point. `api/public.d.ts` declares and describes it. */
import { platform } from "#platform";
import { NeslError as Failure } from "../runtime/js/nesl-error.ts";
import { openProgram } from "./api/program.ts";
import type * as api from "./api/public.d.ts";

export const NeslError = Failure satisfies new (...args: never) => api.NeslError;

export const compile: typeof api.compile = (source, options = {}) =>
  openProgram(source, options, platform);
