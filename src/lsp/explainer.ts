/**
 * Runs `explain` on another thread, where a long compilation cannot hold up an answer.
 * It works on one program at a time, and gives that up as soon as another is wanted.
 */
import { parentPort, Worker } from "node:worker_threads";
import type { Sources } from "../services/analysis.ts";
import { explain } from "../services/explain.ts";
import type { Fate } from "../services/types.ts";

/** The fates, or why there are none. */
export type Explained = readonly Fate[] | string;

const LIMITS = { maxOldGenerationSizeMb: 2048, stackSizeMb: 8 };

export class Explainer {
  private readonly results = new WeakMap<Sources, Promise<Explained>>();
  private worker: Worker | undefined;
  private pending: Sources | undefined;

  /** `script` calls `explainOnRequest` when it runs as a worker. */
  constructor(private readonly script: string) {}

  /** The promise never settles if another program is asked for first. */
  explain(sources: Sources): Promise<Explained> {
    const result = this.results.get(sources) ?? this.start(sources);
    this.results.set(sources, result);
    return result;
  }

  private start(sources: Sources): Promise<Explained> {
    if (this.pending) {
      this.results.delete(this.pending);
      this.discardWorker();
    }
    this.pending = sources;
    const worker = (this.worker ??= new Worker(this.script, { resourceLimits: LIMITS }));
    worker.postMessage(sources);
    return new Promise((resolve) => {
      const settle = (result: Explained): void => {
        if (worker !== this.worker) return;
        this.pending = undefined;
        resolve(result);
      };
      worker.removeAllListeners("message").removeAllListeners("error");
      worker.on("message", settle).on("error", ({ message }) => {
        settle(failure(message));
        if (worker === this.worker) this.discardWorker();
      });
    });
  }

  private discardWorker(): void {
    void this.worker?.terminate();
    this.worker = undefined;
  }
}

export function explainOnRequest(): void {
  parentPort?.on("message", async (sources: Sources) => {
    parentPort?.postMessage(await explain(sources).catch(({ message }: Error) => failure(message)));
  });
}

function failure(reason: string): string {
  return `The program could not be compiled: ${reason}.`;
}
