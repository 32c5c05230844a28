/** Runs a built program, gives it its argument, and takes its values if they are wanted as such. */
import { randomBytes } from "node:crypto";
import { constants, openSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RUN_BATCHES, RUN_ONCE, type Driver } from "../../backends/c/units.ts";
import { bytesOf, encodeArgument, ValueDecoder } from "../../data/wire.ts";
import { failureOf } from "../../node/native-programs.ts";
import { makePipes, runChild } from "../../node/processes.ts";
import { withScratchFolder } from "../../node/toolchains/cache.ts";
import { writeAtomically } from "../files.ts";
import { lendingScreen } from "../windows/pipes.ts";
import type { Caller } from "./caller.ts";

/** Ranges of no ports. */
const [RUN, END] = [0, -1].map((first) => bytesOf(Int32Array.of(first, 0)));

export interface Channel {
  /** To be added to the program's environment. */
  readonly env: Record<string, string>;
  readonly input: "inherit" | "ignore";
  /** If present, this must be given the program's standard output. */
  readonly readOutput?: (chunk: Uint8Array) => void;
}

export function driverFor({ runs }: Caller): Driver {
  return runs ? RUN_BATCHES : RUN_ONCE;
}

export async function withCaller<T>(
  caller: Caller,
  use: (channel: Channel) => Promise<T>,
): Promise<T> {
  const { argument, runs, screen } = caller;
  const mark = caller.echo ? `\x1e${randomBytes(16).toString("hex")}` : "";
  const decoder = mark ? new ValueDecoder(mark, caller) : undefined;
  const readOutput = decoder && ((chunk: Uint8Array) => (decoder.push(chunk), caller.flush()));
  const start = (env: Channel["env"]): Promise<T> =>
    use({ env, input: runs ? "ignore" : "inherit", readOutput }).finally(() => decoder?.end());
  const open = (path: string): Promise<T> => {
    const env = { NESSIE_ARGUMENT: path, NESSIE_MARK: mark };
    return screen ? lendingScreen(screen, (more) => start({ ...env, ...more })) : start(env);
  };
  if (!argument && !runs) return open("");
  return withScratchFolder(tmpdir(), (folder) => {
    const path = join(folder, "argument");
    if (runs) return feeding(path, runs, () => open(path));
    writeAtomically(path, (write) => argument && encodeArgument(argument).forEach(write));
    return open(path);
  });
}

/** Sends the runs through a named pipe, which ranks can open too. `runtime/c/program/batches.h` is the other end. */
async function feeding<T>(
  path: string,
  runs: NonNullable<Caller["runs"]>,
  start: () => Promise<T>,
): Promise<T> {
  await makePipes(path);
  // Being open for reading too, it neither waits for the program nor breaks when that ends.
  const pipe = new Socket({
    fd: openSync(path, constants.O_RDWR | constants.O_NONBLOCK),
    readable: false,
  });
  const thrown: unknown[] = [];
  const feed = async (): Promise<void> => {
    let sent: Promise<unknown> = Promise.resolve();
    for await (const inputs of runs) {
      await sent;
      for (const piece of inputs.flatMap((input) => encodeArgument(input))) pipe.write(piece);
      sent = new Promise((resolve) => pipe.write(RUN, resolve));
    }
  };
  pipe.on("error", () => undefined);
  void feed()
    .catch((error: unknown) => thrown.push(error))
    .then(() => pipe.write(END));
  const outcome = await start().finally(() => pipe.destroy());
  if (thrown.length > 0) throw thrown[0];
  return outcome;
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
  const status = await withCaller(caller, ({ env, input, readOutput }) =>
    runChild(
      path,
      [...args, "--stats-fd", 3].map(String),
      {
        stdio: [
          input,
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
