/** The compiler on another thread, where it cannot hold up typing and can be stopped at any point. */
import type { Output, Reply, Request } from "../protocol.ts";
import { byId } from "./dom.ts";

type LastReply = Exclude<Reply, Output>;

// A page opened from a file may start a worker only from a blob.
const script = URL.createObjectURL(
  new Blob([byId("worker").textContent], { type: "text/javascript" }),
);

export class CompilerThread {
  private worker: Worker | undefined;
  private settle: ((reply?: LastReply) => void) | undefined;

  get isBusy(): boolean {
    return this.settle !== undefined;
  }

  /** Gives nothing if it is stopped first. An earlier request is stopped if it has not ended. */
  ask(request: Request, write?: (text: string) => void): Promise<LastReply | undefined> {
    if (this.isBusy) this.stop();
    const worker = (this.worker ??= new Worker(script));
    worker.onmessage = ({ data }: MessageEvent<Reply>) =>
      data.kind === "output" ? write?.(data.text) : this.end(data);
    worker.onerror = ({ message = "it did not start" }) => {
      this.end({ kind: "problem", report: `The compiler's thread failed: ${message}` });
      this.stop();
    };
    worker.postMessage(request);
    return new Promise((resolve) => (this.settle = resolve));
  }

  stop(): void {
    if (this.worker) this.worker.onmessage = null;
    this.worker?.terminate();
    this.worker = undefined;
    this.end();
  }

  private end(reply?: LastReply): void {
    this.settle?.(reply);
    this.settle = undefined;
  }
}
