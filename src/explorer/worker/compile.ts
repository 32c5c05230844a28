/** Calls the compiler as the command line would, with the session's files and switches. */
import { evaluateLoadPath } from "../../backends/interp/interpret.ts";
import { TARGETS } from "../../backends/targets.ts";
import { checkProgram, type TypedProgram } from "../../frontend/program.ts";
import type { Options } from "../../pass-manager.ts";
import { inPass } from "../../source/internal-error.ts";
import type { SourceFile } from "../../source/span.ts";
import { fixedBy, LARGEST_PROGRAM, sizeOf, TOO_LARGE } from "../session.ts";
import type { Pane, Program, Session, Settings } from "../session.ts";
import { Unsupported } from "./problems.ts";

type Target = Pane | Settings["backend"];

export function check({ program, settings }: Session, target: Target): TypedProgram {
  if (sizeOf(program) > LARGEST_PROGRAM) throw new Unsupported(TOO_LARGE);
  const { name, text } = program;
  return inPass("check", () =>
    checkProgram(
      { name, text },
      { readFile: readerOf(program), evaluate: evaluateLoadPath },
      `f${fixedBy(target).float ?? settings.float}`,
    ),
  );
}

export function readerOf({ loads }: Program): (path: string) => SourceFile | undefined {
  return (path) => (Object.hasOwn(loads, path) ? { name: path, text: loads[path] } : undefined);
}

export function optionsFor(target: Target, settings: Settings): Options {
  const { machine, fusion, serialise, shortcuts } = { ...settings, ...fixedBy(target) };
  const [onCpu, onGpu] = [
    target === "js" ? TARGETS.js : TARGETS.c,
    target === "cuda" ? TARGETS.cuda : TARGETS.wgsl,
  ];
  return { target: machine === "gpu" ? onGpu : onCpu, fusion, serialise, shortcuts };
}
