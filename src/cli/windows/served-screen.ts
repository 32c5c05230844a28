/** Windows in a page on 127.0.0.1. The server starts with the first window, on a thread of its own. */
import { MessageChannel, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Screen } from "../../../runtime/js/system.ts";
import { Unavailable } from "../../node/errors.ts";
import { RemoteScreen } from "../../pictures/windows/remote-screen.ts";
import { isInput, Request } from "../../pictures/windows/requests.ts";
import {
  Counter,
  MOST_BACKLOG,
  weightOf,
  type FromServer,
  type Link,
  type ToServer,
} from "./link.ts";

/** A wait returns this soon, so that whoever serves a child process can also pass on its output and signals. */
const WAIT_MS = 50;
const [LONGEST_START_MS, LONGEST_END_MS] = [60_000, 2000];

export class ServedScreen implements Screen {
  /** Whether the program has asked for input, and so has given its user the time to look. */
  hasListened = false;
  private readonly remote = new RemoteScreen((request, data) => this.send(request, data));
  private readonly counters = new Int32Array(new SharedArrayBuffer(8));
  private server?: { readonly thread: Worker; readonly channel: Link["channel"] };
  private received = 0;

  constructor(
    private readonly port: number,
    private readonly announce: (url: string) => void,
  ) {}

  get hasOpened(): boolean {
    return this.server !== undefined;
  }

  serve(request: Request, data: Int32Array): readonly number[] {
    if (!this.server) this.start();
    if (isInput(request)) {
      this.hasListened = true;
      for (let message; (message = this.receive(0));) this.deliver(message);
    }
    const reply = this.remote.serve(request, data);
    if (this.remote.isWaiting) this.deliver(this.receive(WAIT_MS));
    return reply;
  }

  /** Sends the open pages their last picture, and stops the server. */
  async close(): Promise<void> {
    this.server?.channel.postMessage("end" satisfies ToServer);
    for (let message; (message = this.receive(LONGEST_END_MS)) && !("hasEnded" in message););
    await this.server?.thread.terminate();
  }

  private start(): void {
    const { port1, port2 } = new MessageChannel();
    const workerData: Link = { port: this.port, channel: port2, counters: this.counters };
    const thread = new Worker(require.resolve("./window-server.cjs"), {
      workerData,
      transferList: [port2],
    });
    thread.unref();
    this.server = { thread, channel: port1 };
    const message = this.receive(LONGEST_START_MS);
    if (message && "url" in message) return this.announce(message.url);
    this.server = undefined;
    void thread.terminate();
    throw new Unavailable(
      message && "failure" in message ? message.failure : "the windows' server did not start",
    );
  }

  private send(request: Request, data: Int32Array): void {
    const { counters } = this;
    for (let backlog; (backlog = Atomics.load(counters, Counter.Backlog)) >= MOST_BACKLOG;)
      Atomics.wait(counters, Counter.Backlog, backlog);
    Atomics.add(counters, Counter.Backlog, weightOf(data));
    this.server?.channel.postMessage({ request, data } satisfies ToServer);
  }

  private receive(milliseconds: number): FromServer | undefined {
    if (
      !this.server ||
      Atomics.wait(this.counters, Counter.Messages, this.received, milliseconds) === "timed-out"
    )
      return undefined;
    const next = receiveMessageOnPort(this.server.channel);
    if (next) this.received++;
    return next?.message as FromServer | undefined;
  }

  private deliver(message?: FromServer): void {
    if (message && "action" in message) this.remote.deliver(message.action);
  }
}
