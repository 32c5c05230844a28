/** The compiler on another thread, where it cannot hold up typing and can be stopped at any point. */
import type { Feedback, Interim, Reply, Request } from "../protocol.ts";
import { byId } from "./dom.ts";

type LastReply = Exclude<Reply, Interim>;

const scripts = new Map<string, string>();

/** Runs the text of the element with this id. A page opened from a file may start a worker only from a blob. */
export function startWorker(id: string): Worker {
  const url =
    scripts.get(id) ??
    URL.createObjectURL(new Blob([byId(id).textContent], { type: "text/javascript" }));
  scripts.set(id, url);
  return new Worker(url);
}

export class CompilerThread {
  private worker: Worker | undefined;
  private settle: ((reply?: LastReply) => void) | undefined;

  get isBusy(): boolean {
    return this.settle !== undefined;
  }

  /** Gives nothing if it is stopped first. An earlier request is stopped if it has not ended. */
  ask(request: Request, hear?: (reply: Interim) => void): Promise<LastReply | undefined> {
    if (this.isBusy) this.stop();
    const worker = (this.worker ??= startWorker("worker"));
    worker.onmessage = ({ data }: MessageEvent<Reply>) =>
      data.kind === "output" || data.kind === "drawn" ? hear?.(data) : this.end(data);
    worker.onerror = ({ message = "it did not start" }) => {
      this.end({ kind: "problem", report: `The compiler's thread failed: ${message}` });
      this.stop();
    };
    worker.postMessage(request);
    return new Promise((resolve) => (this.settle = resolve));
  }

  tell(feedback: Feedback): void {
    if (this.isBusy) this.worker?.postMessage(feedback);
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
