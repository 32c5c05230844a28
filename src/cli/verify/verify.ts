/** `nessie-ts doctor --verify`: runs the checks on a back end and on `js`, and reports where they differ. */
import { release, type } from "node:os";
import { version } from "../../../package.json";
import { echoText } from "../../../runtime/js/echo.ts";
import { evaluateLoadPath } from "../../backends/interp/interpret.ts";
import { checkProgram } from "../../frontend/program.ts";
import { EXIT, explain } from "../errors.ts";
import { BACKENDS, type RunRequest } from "../execution/backends.ts";
import type { Caller } from "../execution/caller.ts";
import { CHECKS, type Check } from "./checks.ts";
import { difference } from "./difference.ts";

type Backend = keyof typeof BACKENDS;

export type VerifyFlags = Pick<RunRequest["flags"], "adapter">;

interface Outcome {
  /** What it has printed, or how it has failed. */
  readonly text: string;
  readonly device?: string;
}

/** Gives whether all agree. */
export async function verify(
  backend: Backend,
  flags: VerifyFlags,
  show: (text: string) => void,
): Promise<boolean> {
  const reference = backend === "js" ? "interp" : "js";
  const system = `${type()} ${release()} ${process.arch}, Node ${process.versions.node}`;
  show(`\nVerifying ${backend} against ${reference}: nessie-ts ${version}, ${system}\n`);
  let [failures, device] = [0, "an unknown device"];
  for (const check of CHECKS) {
    const wanted = await outcomeOf(check, reference, {});
    const begun = performance.now();
    const got = await outcomeOf(check, backend, flags);
    const seconds = ((performance.now() - begun) / 1000).toFixed(1);
    const fault = difference(check, wanted.text, got.text);
    show(
      `  ${fault ? "FAIL" : "ok  "}  ${check.name.padEnd(20)}${seconds.padStart(5)} s${fault ? `  ${fault}` : ""}\n`,
    );
    if (fault) failures++;
    device = got.device ?? device;
  }
  const advice = failures > 0 ? " Please report this to the project, with all of the above." : "";
  show(`${CHECKS.length - failures} of ${CHECKS.length} checks passed on ${device}.${advice}\n`);
  return failures === 0;
}

async function outcomeOf(
  { name, text, float }: Check,
  backend: Backend,
  given: VerifyFlags,
): Promise<Outcome> {
  const [output, errors]: Uint8Array[][] = [[], []];
  const write = (bytes: Uint8Array): void => void output.push(bytes.slice());
  const io: Caller = {
    write,
    echo: ({ format, leaves }) => echoText(format, leaves, write),
    flush: () => undefined,
    writeError: (report) => void errors.push(Buffer.from(report)),
    ownsErrors: true,
  };
  const host = { readFile: () => undefined, evaluate: evaluateLoadPath };
  const program = checkProgram({ name, text }, host, float);
  const flags = { ...given, fusion: "greedy", serialise: true, shortcuts: true, seed: 0 } as const;
  try {
    const { device } = await BACKENDS[backend]({ program, flags, io, started: () => undefined });
    return { text: Buffer.concat(output).toString(), device };
  } catch (error) {
    const { text: report, code } = explain(error);
    // Without a toolchain, or after an interrupt, there is nothing to verify.
    if (code !== EXIT.runtime && code !== EXIT.bug) throw error;
    return { text: Buffer.concat(errors).toString() + report };
  }
}
