/** The options of `compile` that show what the compiler did. */
import { InvalidArgumentError, type Command } from "commander";
import type { TypedProgram } from "../../frontend/program.ts";
import { dumpText } from "../../inspect/dumps.ts";
import { graphvizText } from "../../inspect/graphviz.ts";
import { Inspection } from "../../inspect/inspection.ts";
import { placeText } from "../../inspect/places.ts";
import { Transcript } from "../../inspect/transcript.ts";
import { STAGES, type Explanation } from "../../inspect/types.ts";
import type { Options } from "../../pass-manager.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import { checkNotSource, writeAtomically } from "../files.ts";

const DUMPS: readonly string[] = [...STAGES, "pdg"];

export interface InspectFlags {
  readonly fusion: Options["fusion"];
  readonly shortcuts: boolean;
  readonly tuning?: Options["tuning"];
  readonly output?: string;
  readonly dump?: readonly string[];
  readonly function?: string;
  readonly explain?: boolean;
  readonly json?: boolean;
  readonly ilp?: string;
}

export function withInspectOptions(command: Command): Command {
  return command
    .option("--dump <stages>", `print some of ${DUMPS.join(",")}, or all`, stages)
    .option("--explain", "say what became of each apply-to-each, and why kernels are not fused")
    .option("--ilp <file>", "write fusion's integer linear program; - is standard output")
    .option("--function <name>", "limit those three to one function")
    .option("--json", "print dumps and explanations as JSON");
}

function stages(text: string, earlier: readonly string[] = []): string[] {
  const named = text.split(",").flatMap((name) => (name === "all" ? DUMPS : [name]));
  if (named.every((name) => DUMPS.includes(name))) return [...earlier, ...named];
  throw new InvalidArgumentError(`Expected "all", or some of ${DUMPS.join(",")}.`);
}

export function isInspecting({ dump, explain, ilp }: InspectFlags): boolean {
  return dump !== undefined || explain === true || ilp !== undefined;
}

/** Runs `translate`, and shows what the flags ask for. */
export async function inspecting<T>(
  { program, file, flags }: { program: TypedProgram; file: string; flags: InspectFlags },
  show: (text: string) => void,
  translate: (watch?: Pick<Options, "observer">) => Promise<T>,
): Promise<T> {
  checkFlags(file, flags);
  if (!isInspecting(flags)) return translate();
  const observer = new Transcript();
  const inspection = new Inspection(program, observer, flags);
  const mainFile = file === "-" ? "<stdin>" : file;
  const result = await translate({ observer }).catch((error: unknown) => {
    // Whoever is looking into a pass that fails wants to see what it was given.
    const dump = flags.dump?.filter(
      (s) => ["ast", "types", "mono"].includes(s) || observer.hasReached(s),
    );
    if (!flags.json) show(report(inspection, { ...flags, dump, explain: false }, mainFile));
    throw error;
  });
  inPass("inspect", () => {
    checkFunction(inspection, flags);
    show(flags.json ? json(inspection, flags) : report(inspection, flags, mainFile));
    if (flags.ilp === "-") show(inspection.linearProgram(flags.function));
    else if (flags.ilp) writeAtomically(flags.ilp, inspection.linearProgram(flags.function));
  });
  return result;
}

function checkFlags(file: string, flags: InspectFlags): void {
  const { dump, explain, ilp, output } = flags;
  if (flags.function !== undefined && !isInspecting(flags))
    throw new UsageError("--function needs --dump, --explain or --ilp");
  if (flags.json && !dump && !explain) throw new UsageError("--json needs --dump or --explain");
  if (flags.json && (ilp === "-" || output === "-"))
    throw new UsageError("--json needs standard output to itself");
  if (ilp === "") throw new UsageError("--ilp needs the name of a file");
  if (ilp === undefined || ilp === "-") return;
  checkNotSource(ilp, file);
  if (ilp === output) throw new UsageError(`--ilp and --output both name ${ilp}`);
}

function checkFunction(inspection: Inspection, { function: only }: InspectFlags): void {
  if (only === undefined || STAGES.some((stage) => inspection.dump(stage, only).length > 0)) return;
  const names = new Set(inspection.dump("ast").map(({ name }) => name));
  const some = [...names].slice(0, 20).join(", ") + (names.size > 20 ? ", ..." : "");
  throw new UsageError(`the program has no function "${only}"${some && `; it has ${some}`}`);
}

function json(
  inspection: Inspection,
  { dump = [], explain, function: only }: InspectFlags,
): string {
  const stages = STAGES.filter((stage) => dump.includes(stage));
  const data = {
    unstable: true,
    ...Object.fromEntries(stages.map((stage) => [stage, inspection.dump(stage, only)])),
    pdg: dump.includes("pdg") ? inspection.graphs(only) : undefined,
    explanations: explain ? inspection.explanations(only) : undefined,
  };
  return `${JSON.stringify(data)}\n`;
}

function report(inspection: Inspection, flags: InspectFlags, mainFile: string): string {
  const { dump = [], explain, function: only } = flags;
  const nothing = `% nothing${only ? ` of ${only}` : ""}: only code that the program uses is compiled %\n`;
  const parts = STAGES.filter((stage) => dump.includes(stage)).map(
    (stage) =>
      `% ${stage} (an unstable format) %\n${dumpText(inspection.dump(stage, only), mainFile) || nothing}`,
  );
  // Graphviz would not take a NESL comment.
  if (dump.includes("pdg"))
    parts.push(`// pdg (an unstable format)\n${graphvizText(inspection.graphs(only))}`);
  if (explain) parts.push(inspection.explanations(only).map(explanationText).join(""));
  return parts.join("\n");
}

function explanationText(explanation: Explanation): string {
  const { place, message } = explanation;
  const owner = explanation.kind === "unfused" ? `in ${explanation.function}` : "";
  return `${place ? placeText(place) : owner}: ${message}\n`;
}
