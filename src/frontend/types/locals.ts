/** The local variables in scope during inference, and what each enclosing function captures. */
import type { Span } from "../../source/span.ts";
import type { Slot } from "./definition.ts";
import type { Local } from "./tree.ts";
import type { Type } from "./type.ts";

/** A function whose body is being inferred. */
export interface Frame {
  readonly slot: Slot;
  readonly captures: Set<Local>;
  serial: boolean;
}

interface Entry {
  readonly local: Local;
  /** How many frames were open when it was bound. */
  readonly frames: number;
  readonly hidden: Entry | undefined;
}

export class Locals {
  /** Outermost first. */
  readonly frames: Frame[] = [];
  /** Keys are never deleted: in a large `Map`, deleting and adding one key again and again is slow. */
  private readonly visible = new Map<string, Entry | undefined>();
  private readonly trail: Entry[] = [];
  /** The last variable of each name whose scope has ended. */
  readonly ended = new Map<string, Local>();

  bind(name: string, type: Type, span?: Span): Local {
    const local: Local = { kind: "local", name, type, span };
    const entry = { local, frames: this.frames.length, hidden: this.visible.get(name) };
    this.visible.set(name, entry);
    this.trail.push(entry);
    return local;
  }

  /** Finds a variable, which every function between its binding and here then captures. */
  use(name: string): Local | undefined {
    const entry = this.visible.get(name);
    if (!entry) return undefined;
    for (const frame of this.frames.slice(entry.frames)) frame.captures.add(entry.local);
    return entry.local;
  }

  names(): string[] {
    return [...this.visible].flatMap(([name, entry]) => (entry ? name : []));
  }

  /** Runs `infer`, and forgets the variables that it binds. */
  scoped<Result>(infer: () => Result): Result {
    const mark = this.trail.length;
    const result = infer();
    for (const { local, hidden } of this.trail.splice(mark).reverse()) {
      this.visible.set(local.name, hidden);
      this.ended.set(local.name, local);
    }
    return result;
  }

  inFunction<Result>(slot: Slot, infer: () => Result): [Result, Frame] {
    const frame: Frame = { slot, captures: new Set(), serial: false };
    this.frames.push(frame);
    const result = this.scoped(infer);
    this.frames.pop();
    return [result, frame];
  }
}
