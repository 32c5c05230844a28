/** Prints a program in parts as an ES module for WebGPU. */
import runtime from "../../../runtime/webgpu/module.ts?bundle";
import { printModule } from "../js/module.ts";
import type { Library, LibraryText } from "../library.ts";
import { printWgsl } from "./print.ts";

export function printWgslModule(library: Library): LibraryText {
  return printModule(library, printWgsl(library.program), { runtime, hasDevice: true });
}
