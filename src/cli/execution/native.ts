/** Runs a built program, gives it its argument, and takes its values if they are wanted as such. */
import { randomBytes } from "node:crypto";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { encodeArgument, ValueDecoder } from "../../data/wire.ts";
import { failureOf } from "../../node/native-programs.ts";
import { runChild } from "../../node/processes.ts";
import { withScratchFolder } from "../../node/toolchains/cache.ts";
import { writeAtomically } from "../files.ts";
import type { Caller } from "./caller.ts";

export interface Channel {
  /** To be added to the program's environment. */
  readonly env: Record<string, string>;
  /** If present, this must be given the program's standard output. */
  readonly readOutput?: (chunk: Uint8Array) => void;
}

export async function withCaller<T>(
  caller: Caller,
  use: (channel: Channel) => Promise<T>,
): Promise<T> {
  const { argument } = caller;
  const mark = caller.echo ? `\x1e${randomBytes(16).toString("hex")}` : "";
  const decoder = mark ? new ValueDecoder(mark, caller) : undefined;
  const readOutput = decoder && ((chunk: Uint8Array) => (decoder.push(chunk), caller.flush()));
  const open = (path: string): Promise<T> =>
    use({ env: { NESSIE_ARGUMENT: path, NESSIE_MARK: mark }, readOutput }).finally(() =>
      decoder?.end(),
    );
  if (!argument) return open("");
  return withScratchFolder(tmpdir(), (folder) => {
    const path = join(folder, "argument");
    writeAtomically(path, (write) => encodeArgument(argument.port, argument.value).forEach(write));
    return open(path);
  });
}

/** Gives the statistics that the program reports. */
export async function runNative<T>(
  path: string,
  args: readonly (string | number)[],
  caller: Caller,
): Promise<T> {
  const errors: Buffer[] = [];
  const passErrors = (): void => errors.splice(0).forEach((chunk) => caller.writeError(chunk));
  let stats = "";
  const status = await withCaller(caller, ({ env, readOutput }) =>
    runChild(
      path,
      [...args, "--stats-fd", 3].map(String),
      {
        stdio: [
          "inherit",
          readOutput ? "pipe" : "inherit",
          caller.ownsErrors ? "pipe" : "inherit",
          "pipe",
        ],
        env: { ...process.env, ...env },
      },
      (chunk, descriptor) => {
        if (descriptor === 1) readOutput?.(chunk);
        else if (descriptor === 3) stats += chunk.toString();
        // Waiting a turn lets through the output that was written first.
        else if (errors.push(chunk) === 1) setImmediate(passErrors);
      },
    ),
  ).finally(passErrors);
  if (status.code !== 0) throw failureOf(status);
  return JSON.parse(stats) as T;
}
