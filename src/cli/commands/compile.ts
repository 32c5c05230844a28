/** `nessie-ts compile` */

import { PRINTERS, PYTHON } from "../../backends/printers.ts";
import { TARGETS, type TargetName } from "../../backends/targets.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import { checkNotSource, writeAtomically } from "../files.ts";
import {
  checkDeviceFlags,
  type CompilerFlags,
  floatTypeOf,
  translate,
} from "../options/compiler.ts";
import { inspecting, isInspecting, type InspectFlags } from "../options/inspect.ts";
import { readSession } from "../sources.ts";
import { checkReplaceable, LibraryPlan } from "./compile-library.ts";

export interface CompileFlags extends CompilerFlags, InspectFlags {
  readonly target: TargetName | "python";
  readonly output?: string;
  readonly entry?: readonly string[];
}

export async function compile(
  file: string,
  flags: CompileFlags,
  show: (text: string) => void,
): Promise<void> {
  const wantsFile = flags.output !== undefined || !isInspecting(flags);
  const isPython = flags.target === "python";
  if (isPython && !flags.entry)
    throw new UsageError("--target python needs --entry, which names a function of the module");
  const target = TARGETS[isPython ? PYTHON.target : flags.target];
  checkDeviceFlags(flags, target);
  const path =
    flags.output ??
    (file === "-" ? "-" : file.replace(/\.nesl$/i, "") + (isPython ? PYTHON : target).extension);
  if (wantsFile) checkNotSource(path, file);
  if (wantsFile && isPython && flags.output === undefined) checkReplaceable(path);

  const session = readSession(file, floatTypeOf(flags, target));
  const library = flags.entry && new LibraryPlan(session, flags.entry, flags.target);
  const program = library?.program ?? session.script.whole();
  const imp = await inspecting({ program, file, flags }, show, (watch) =>
    translate(program, { ...flags, watch }, target),
  );
  if (!wantsFile) return;
  if (library) return library.write(imp, file, path, show);
  const text = inPass(`print ${flags.target}`, () => PRINTERS[target.name].program(imp));
  if (path === "-") show(text);
  else writeAtomically(path, text);
}
