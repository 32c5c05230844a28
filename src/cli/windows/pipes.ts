/**
 * Lends a screen to a native program, through two named pipes, which MPI's ranks can open too.
 * `runtime/c/io/system.h` is the other end.
 *
 *   NESSIE_SCREEN_REQUESTS    request, n, n ints
 *   NESSIE_SCREEN_REPLIES     n, n ints; none for a drawing
 *
 * If the screen throws, the pipe of replies is closed, which ends the program without a word.
 */
import { closeSync, constants, openSync, writeSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Screen } from "../../../runtime/js/system.ts";
import { makePipes } from "../../node/processes.ts";
import { withScratchFolder } from "../../node/toolchains/cache.ts";
import { isDrawing, Request } from "../../pictures/windows/requests.ts";

const { O_RDONLY, O_WRONLY, O_RDWR, O_NONBLOCK } = constants;

/** `run` gets what to add to the program's environment. */
export function lendingScreen<T>(
  screen: Screen,
  run: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  return withScratchFolder(tmpdir(), async (folder) => {
    const [requests, replies] = ["requests", "replies"].map((name) => join(folder, name));
    await makePipes(requests, replies);
    const incoming = new Socket({ fd: openSync(requests, O_RDONLY | O_NONBLOCK), writable: false });
    // While this is open the requests have no end, whether or not the program has opened them yet.
    const holder = openSync(requests, O_WRONLY);
    const outgoing = openSync(replies, O_RDWR);
    const thrown: unknown[] = [];
    const served = (async () => {
      for await (const [request, data] of requestsIn(incoming)) {
        if (thrown.length > 0) continue;
        try {
          const reply = screen.serve(request, data);
          if (!isDrawing(request)) writeSync(outgoing, Int32Array.of(reply.length, ...reply));
        } catch (error) {
          thrown.push(error);
          closeSync(outgoing);
        }
      }
    })();
    const [outcome] = await Promise.allSettled([
      run({ NESSIE_SCREEN_REQUESTS: requests, NESSIE_SCREEN_REPLIES: replies }),
    ]);
    closeSync(holder);
    await served;
    if (thrown.length > 0) throw thrown[0];
    closeSync(outgoing);
    if (outcome.status === "rejected") throw outcome.reason;
    return outcome.value;
  });
}

async function* requestsIn(chunks: AsyncIterable<Buffer>): AsyncGenerator<[Request, Int32Array]> {
  let [pending, size, needed] = [[] as Buffer[], 0, 8];
  for await (const chunk of chunks) {
    pending.push(chunk);
    if ((size += chunk.length) < needed) continue;
    const bytes = Buffer.concat(pending);
    const ints = new Int32Array(new Uint8Array(bytes).buffer, 0, size >> 2);
    let at = 0;
    for (; at + 2 <= ints.length && at + 2 + ints[at + 1] <= ints.length; at += 2 + ints[at + 1])
      yield [ints[at], ints.subarray(at + 2, at + 2 + ints[at + 1])];
    [pending, size, needed] = [
      [bytes.subarray(4 * at)],
      size - 4 * at,
      8 + 4 * (ints.at(at + 1) ?? 0),
    ];
  }
}
