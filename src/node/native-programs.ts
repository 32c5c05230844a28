/** Prepares a native program to be called from Node, and says why one has ended badly. */
import { RuntimeFailure } from "../../runtime/js/base.ts";
import { OutputClosed } from "../../runtime/node/io.ts";
import { includes, selfContained } from "../backends/c/includes.ts";
import { mainText } from "../backends/c/runtime-text.ts";
import type { Driver } from "../backends/c/units.ts";
import { InternalError } from "../source/internal-error.ts";
import { Reported } from "./errors.ts";
import type { ExitStatus } from "./processes.ts";

/** The exit statuses with which the C runtime ends after it has written a report. */
const REPORTED_STATUSES = [2, 3];

/** Makes CUDA source read its argument at run time, and send its values as frames. */
export function forCaller(source: string, { header, wrapper }: Driver): string {
  const main = source.lastIndexOf(mainText());
  return selfContained([source.slice(0, main), includes(header), mainText(wrapper)].join("\n"));
}

export function failureOf({ code, signal }: ExitStatus): Error {
  if (code !== null && REPORTED_STATUSES.includes(code)) return new Reported(code);
  if (signal === "SIGPIPE") return new OutputClosed();
  if (signal === "SIGTERM" || signal === "SIGXCPU" || signal === "SIGXFSZ")
    return new RuntimeFailure(`nessie-ts: error: the program was stopped by ${signal}\n`);
  if (signal === "SIGKILL")
    return new RuntimeFailure(
      "nessie-ts: error: the program was killed, most likely for lack of memory\n",
    );
  return new InternalError(
    "run",
    `the compiled program ended with ${signal ?? `exit code ${code}`}`,
  );
}
