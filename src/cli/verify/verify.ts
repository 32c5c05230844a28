/** `nessie-ts doctor --verify`: runs the checks on a back end and on the CPU, and reports where they differ. */
import { release, type } from "node:os";
import { version } from "../../../package.json";
import { echoText } from "../../../runtime/js/echo.ts";
import { evaluateLoadPath } from "../../backends/interp/interpret.ts";
import { checkProgram } from "../../frontend/program.ts";
import { EXIT, explain } from "../errors.ts";
import { BACKENDS, type RunRequest } from "../execution/backends.ts";
import type { Caller } from "../execution/caller.ts";
import { CHECKS, type Check } from "./checks.ts";

type Backend = keyof typeof BACKENDS;

export type VerifyFlags = Pick<RunRequest["flags"], "adapter">;

interface Outcome {
  /** What it has printed, or how it has failed. */
  readonly text: string;
  readonly device?: string;
}

const TOKEN = /[-+.\w]+/g;
const EPSILON = { f32: 2 ** -23, f64: 2 ** -52 };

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

/** The first place where the texts disagree, and how many more there are. */
function difference({ float, ulps }: Check, wanted: string, got: string): string | undefined {
  if (got === wanted) return undefined;
  if (/\berror\b/.test(got + wanted))
    return `gave ${got.trim().slice(0, 1000).replaceAll("\n", "\n        ")}`;
  const isNear = (a: string, b: string): boolean =>
    a === b ||
    (ulps > 0 && Math.abs(Number(a) - Number(b)) <= ulps * EPSILON[float] * Math.abs(Number(a)));
  const lines = got.split("\n");
  const faults = wanted.split("\n").flatMap((line, row) => {
    const [expected, found] = [line, lines.at(row) ?? ""].map((text) => text.match(TOKEN) ?? []);
    if (found.length !== expected.length)
      return `result ${row + 1} has ${found.length} values, not ${expected.length}`;
    return expected.flatMap((token, k) =>
      isNear(token, found[k])
        ? []
        : `value ${k + 1} of result ${row + 1} is ${found[k]}, not ${token}`,
    );
  });
  return faults.length > 1 ? `${faults[0]}, and ${faults.length - 1} more differ` : faults.at(0);
}
