/**
 * Results that stay where the program runs. Each has a range of ports of its own, below 0, which hold references to
 * its vectors. To be an argument it is copied to the argument's ports, and no element moves.
 *
 *   h = keep("f", xs)     ports -2 and -1 take the result
 *   call("g", h)          the argument's ports take the same vectors
 *   h.dispose()           ports -2 and -1 are emptied
 */
import type { TypedValue } from "./columns.ts";
import { disposed, type CallQueue } from "./instance.ts";
import { NeslError, toNeslError } from "./nesl-error.ts";
import type { ValueType } from "./value-types.ts";
import { toJsValue, type JsValue } from "./values-out.ts";

/** Some ports, in rising order. */
export interface Range {
  readonly port: number;
  readonly count: number;
}

/** What a back end does for handles. */
export interface Keeper {
  /** The ports that a long takes. */
  readonly longPorts: number;
  /** Changes when all that was kept is lost. */
  readonly epoch: number;
  read(range: Range, type: ValueType): TypedValue | Promise<TypedValue>;
  clear(range: Range): void;
  /** Of a vector that is on a GPU. */
  bufferAt?(port: number): GPUBuffer | undefined;
}

export function portsFor(type: ValueType, longPorts: number): number {
  switch (type.kind) {
    case "datatype":
      return portsFor(type.inner, longPorts);
    case "pair":
      return portsFor(type.first, longPorts) + portsFor(type.rest, longPorts);
    case "sequence":
      return 2 + portsFor(type.element, longPorts);
    default:
      return type.kind === "long" ? longPorts : 1;
  }
}

/** A kept value, or one item of a kept tuple. */
export interface Kept extends Range {
  readonly type: ValueType;
  readonly owner: Handles;
  readonly epoch: number;
  /** That of a sequence. */
  readonly length?: number;
}

/** By a symbol that all copies of the runtime share, so that a handle from another is known as one. */
const STATE = Symbol.for("nessie-ts.handle");

export function isHandle(value: unknown): value is Handle {
  return typeof value === "object" && value !== null && STATE in value;
}

export class Handle {
  [STATE]: Kept | undefined;
  private readonly owner: Handles;

  constructor(kept: Kept) {
    this[STATE] = kept;
    this.owner = kept.owner;
  }

  get length(): number | undefined {
    return this[STATE]?.length;
  }

  get buffer(): GPUBuffer {
    return this.owner.bufferOf(this);
  }

  read(): JsValue | Promise<JsValue> {
    return this.owner.read(this);
  }

  dispose(): void {
    const kept = this[STATE];
    this[STATE] = undefined;
    if (kept) this.owner.free(kept);
  }
}

/** The handles of one program. Without a queue, everything happens at once. */
export class Handles {
  isOpen = true;
  private lowest = 0;
  /** The first ports of ranges that are free, by their counts. */
  private readonly vacant = new Map<number, number[]>();

  constructor(
    readonly keeper: Keeper,
    private readonly queue?: CallQueue,
  ) {}

  /** Ports for a value of the type. `release` takes them back. */
  reserve(type: ValueType): Range {
    const count = portsFor(type, this.keeper.longPorts);
    return { port: this.vacant.get(count)?.pop() ?? (this.lowest -= count), count };
  }

  release({ port, count }: Range): void {
    if (!this.vacant.get(count)?.push(port)) this.vacant.set(count, [port]);
  }

  /** Throws a `NeslError` unless the handle is one of ours, and alive. */
  keptBy(handle: Handle, subject = "the handle"): Kept {
    const kept = handle[STATE];
    if (!this.isOpen) throw disposed();
    if (!kept) throw new NeslError("argument", `${subject} has been disposed of`);
    if (kept.owner !== this)
      throw new NeslError("argument", `${subject} belongs to another program`);
    return kept;
  }

  /** For the moment at which a value is used. */
  requireIntact({ epoch }: Kept): void {
    if (epoch !== this.keeper.epoch)
      throw new NeslError(
        "unavailable",
        "the value of a handle was lost, with the device or the process that held it",
      );
  }

  read(handle: Handle): JsValue | Promise<JsValue> {
    const read = (kept: Kept): TypedValue | Promise<TypedValue> => (
      this.requireIntact(kept),
      this.keeper.read(kept, kept.type)
    );
    const { queue } = this;
    if (!queue) return toJsValue(read(this.keptBy(handle)) as TypedValue);
    const later = async (): Promise<TypedValue> => {
      const kept = this.keptBy(handle);
      return queue.enqueue(async () => read(kept));
    };
    return later().then(toJsValue, (error: unknown) => Promise.reject(toNeslError(error) as Error));
  }

  /** After the calls so far, which may use it. */
  free(kept: Kept): void {
    const clear = (): void => (this.keeper.clear(kept), this.release(kept));
    if (!this.isOpen) return;
    if (this.queue) void this.queue.enqueue(() => Promise.resolve(clear()));
    else clear();
  }

  bufferOf(handle: Handle): GPUBuffer {
    const kept = this.keptBy(handle);
    this.requireIntact(kept);
    const isFlat = kept.length !== undefined && kept.count === FLAT_PORTS;
    const buffer = isFlat ? this.keeper.bufferAt?.(kept.port + FLAT_PORTS - 1) : undefined;
    if (buffer) return buffer;
    const which = "a sequence of ints, floats, bools or chars on `webgpu` that fits in one binding";
    throw new NeslError("argument", `only ${which} has a buffer`);
  }
}

/** Of a flat sequence: its start, its length and its vector. */
export const FLAT_PORTS = 3;
