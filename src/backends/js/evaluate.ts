import type { Program } from "../../../runtime/js/program.ts";

/** The value of a program that was printed for a JavaScript host. */
export function evaluate<R, Result>(text: string): Program<R, Result> {
  return new Function(`"use strict"; return ${text}`)() as Program<R, Result>;
}
