/** The compiler on another thread, where it cannot hold up typing and can be stopped at any point. */
import type { Feedback, Interim, Reply, Request } from "../protocol.ts";
import type { Program } from "../session.ts";
import type { Answer, Question, Services } from "../worker/services.ts";
import { byId } from "./dom.ts";

type LastReply = Exclude<Reply, Interim>;

const scripts = new Map<string, string>();

/** Runs the text of the element with this id. A page opened from a file may start a worker only from a blob. */
export function startWorker(id: string, name = id): Worker {
  const url =
    scripts.get(id) ??
    URL.createObjectURL(new Blob([byId(id).textContent], { type: "text/javascript" }));
  scripts.set(id, url);
  return new Worker(url, { name });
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

/** The language services on another thread. */
export class ServiceThread {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, (result: unknown) => void>();
  private asked = 0;

  /** Gives nothing if the service fails or is abandoned. */
  ask<Method extends keyof Services>(
    program: Program,
    method: Method,
    ...args: Parameters<Services[Method]>
  ): Promise<Awaited<ReturnType<Services[Method]>> | undefined> {
    const worker = (this.worker ??= startWorker("worker", "services"));
    worker.onmessage = ({ data: { id, result } }: MessageEvent<Answer>) => {
      this.waiting.get(id)?.(result);
      this.waiting.delete(id);
    };
    worker.onerror = () => this.abandon();
    const id = this.asked++;
    worker.postMessage({ id, program, method, args } satisfies Question);
    return new Promise((resolve) => this.waiting.set(id, resolve as (result: unknown) => void));
  }

  /** Stops the work on any questions that are still open. */
  abandon(): void {
    if (this.waiting.size === 0) return;
    this.worker?.terminate();
    this.worker = undefined;
    for (const resolve of this.waiting.values()) resolve(undefined);
    this.waiting.clear();
  }
}
