/**
 * Runs `explain` on another thread, where a long compilation cannot hold up an answer.
 * It works on one program at a time, and gives that up as soon as another is wanted.
 */
import { parentPort, Worker } from "node:worker_threads";
import type { Sources } from "../services/analysis.ts";
import { explain } from "../services/explain.ts";
import { MACHINES, type Fates } from "../services/types.ts";

/** The fates, or why there are none. */
export type Explained = Fates | string;

const LIMITS = { maxOldGenerationSizeMb: 2048, stackSizeMb: 8 };

export class Explainer {
  private readonly results = new WeakMap<Sources, Promise<Explained>[]>();
  private worker: Worker | undefined;
  private current: Sources | undefined;
  /** Takers of the answers that the worker still owes. */
  private readonly waiting: ((result: Explained) => void)[] = [];

  /** `script` calls `explainOnRequest` when it runs as a worker. */
  constructor(private readonly script: string) {}

  /** For each of the `MACHINES`. They never settle if another program is asked for first. */
  explain(sources: Sources): Promise<Explained>[] {
    const known = this.results.get(sources);
    if (known) return known;
    if (this.current && this.waiting.length > 0) {
      this.results.delete(this.current);
      this.discardWorker();
    }
    this.current = sources;
    (this.worker ??= this.startWorker()).postMessage(sources);
    const results = MACHINES.map(() => new Promise<Explained>((take) => this.waiting.push(take)));
    this.results.set(sources, results);
    return results;
  }

  private startWorker(): Worker {
    const worker = new Worker(this.script, { resourceLimits: LIMITS });
    worker.on("message", (result: Explained) => {
      if (worker === this.worker) this.waiting.shift()?.(result);
    });
    return worker.on("error", (error) => {
      if (worker !== this.worker) return;
      for (const take of this.waiting) take(failure(error));
      this.discardWorker();
    });
  }

  private discardWorker(): void {
    void this.worker?.terminate();
    this.worker = undefined;
    this.waiting.length = 0;
  }
}

export function explainOnRequest(): void {
  parentPort?.on("message", async (sources: Sources) => {
    for (const machine of MACHINES)
      parentPort?.postMessage(await explain(sources, machine).catch(failure));
  });
}

function failure({ message }: Error): string {
  return `The program could not be compiled: ${message}.`;
}
