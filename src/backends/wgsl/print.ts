/** Prints imp for WebGPU: each device function as a WGSL shader, inside a JavaScript host program. */
import type { ImpFn, ImpProgram } from "../imp/ir.ts";
import { printJs } from "../js/print.ts";
import { Vec4Printer } from "./vec4.ts";
import { ShaderPrinter } from "./shader.ts";

export function printWgsl(program: ImpProgram): string {
  return printJs(program, (fn) => printerOf(program, fn).text());
}

/** One device function's WGSL, as the host program holds it. */
export function printShader(program: ImpProgram, fn: ImpFn): string {
  return printerOf(program, fn).code();
}

function printerOf(program: ImpProgram, fn: ImpFn): ShaderPrinter {
  return fn.team === "thread" ? new Vec4Printer(program, fn) : new ShaderPrinter(program, fn);
}
