// Compares a back end with the reference interpreter, and narrows a failure to a small program.
import fc from "fast-check";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT, runFile } from "./backends.js";
import { programs, sourceOf } from "./generator/programs.js";

/** Generous, because a busy machine must not pass for a hang. */
const secondsFor = (batch) => 60 + 10 * batch.length;

export class Judge {
  #folder = mkdtempSync(join(tmpdir(), "nessie-fuzz-"));
  /** For each program, the reference's line by float width. */
  #expected = new WeakMap();

  constructor({ root = ROOT, shrinkSeconds }) {
    this.root = root;
    this.shrinkSeconds = shrinkSeconds;
  }

  close() {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #run(batch, setting) {
    const file = join(this.#folder, "batch.nesl");
    writeFileSync(file, sourceOf(batch));
    const cache = join(this.#folder, "cache");
    return runFile(file, setting, { root: this.root, cache, seconds: secondsFor(batch) });
  }

  async #reference(batch, { reference }) {
    const key = reference.flags.join(" ");
    const lines = batch.map((program) => this.#expected.get(program)?.[key]);
    if (!lines.includes(undefined)) return { lines };
    const outcome = await this.#run(batch, reference);
    if (outcome.fault) return outcome;
    if (outcome.lines.length !== batch.length) throw new Error("a program must print one line");
    batch.forEach((program, k) =>
      this.#expected.set(program, { ...this.#expected.get(program), [key]: outcome.lines[k] }),
    );
    return outcome;
  }

  /** How the batch fails, if it does; with the `suspects`, if the output points to some. */
  async failure(batch, setting) {
    const { lines: expected, fault: refusal } = await this.#reference(batch, setting);
    if (refusal) return { ...refusal, batch, setting };
    const { lines, fault } = await this.#run(batch, setting);
    if (fault) return { ...fault, batch, setting, expected };
    if (lines.join("\n") === expected.join("\n")) return undefined;
    const suspects = batch.filter((_, k) => lines[k] !== expected[k]);
    const detail = `printed ${lines.filter((line, k) => line !== expected[k]).join("\n")}`;
    return { kind: `mismatch on ${setting.backend}`, detail, batch, setting, expected, suspects };
  }

  /** Yields a shrunk failure for each failing program, or a group that fails only together. */
  async *failures(batch, setting) {
    const failure = await this.failure(batch, setting);
    if (!failure) return;
    if (batch.length === 1) return yield await this.#shrink(failure);
    const half = batch.length >> 1;
    const groups = failure.suspects?.map((program) => [program]) ?? [
      batch.slice(0, half),
      batch.slice(half),
    ];
    let isExplained = false;
    for (const group of groups) {
      for await (const narrower of this.failures(group, setting)) {
        isExplained = true;
        yield narrower;
      }
    }
    if (!isExplained) yield failure;
  }

  async #shrink(original) {
    const deadline = Date.now() + 1000 * this.shrinkSeconds;
    let smallest = original;
    // Unlike fast-check's own time limit, this one leaves no trial running behind it.
    const passes = async (program) => {
      if (program === original.batch[0]) return false;
      if (Date.now() >= deadline) return true;
      const failure = await this.failure([program], original.setting);
      if (failure?.kind !== original.kind) return true;
      smallest = failure;
      return false;
    };
    await fc.check(fc.asyncProperty(programs, passes), { examples: [original.batch], numRuns: 1 });
    return smallest;
  }
}
