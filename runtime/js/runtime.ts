/**
 * The runtime of the `js` back end: vectors as pooled, reference-counted typed arrays. Its methods
 * are the runtime functions of imp, and are described here for all targets.
 */
import { RuntimeBase, type Frame } from "./base.ts";
import type { Elements, ElementType } from "./elements.ts";

export class Vector {
  references = 1;

  constructor(
    /** May be longer than the vector. */
    readonly data: Elements,
    public length: number,
    /** The free list that it goes back to. */
    readonly freeList: Vector[],
    readonly type: ElementType,
  ) {}
}

const MAX_INT = 2147483647;
const SHORT_COPY = 64;
const MOST_BLOCKS = 1024;
const SHORTEST_BLOCK = 1024;
/** Each free list holds this many elements, or two vectors. */
const POOLED_ELEMENTS = 1 << 18;

/** One for each size class. */
const freeLists = (): Vector[][] => Array.from({ length: 32 }, () => []);

export class Runtime extends RuntimeBase<Vector> {
  /** How many calls are nested on JavaScript's own stack. */
  depth = 0;
  private readonly pools = {
    bool: freeLists(),
    i32: freeLists(),
    f32: freeLists(),
    f64: freeLists(),
  };
  private readonly parts = new Map<Vector, Vector[]>();

  /** Runs a call on a stack that has room for deep recursion. */
  drive(frame: Frame): unknown {
    return this.schedule(frame).next().value;
  }

  /** A vector with any contents. */
  allocate(length: number, type: ElementType): Vector {
    const sizeClass = length <= 8 ? 3 : 32 - Math.clz32(length - 1);
    const pool = this.pools[type][sizeClass];
    const vector = pool.pop() ?? new Vector(this.newElements(2 ** sizeClass, type), 0, pool, type);
    vector.references = 1;
    vector.length = length;
    this.account(vector.data.length * vector.data.BYTES_PER_ELEMENT);
    return vector;
  }

  literal(values: ArrayLike<number>, type: ElementType): Vector {
    const vector = this.allocate(values.length, type);
    if (values.length > SHORT_COPY) vector.data.set(values);
    else for (let i = 0; i < values.length; i++) vector.data[i] = values[i];
    return vector;
  }

  /** Its size fits no class, so it goes back to no pool. */
  protected override adopt(values: Elements, type: ElementType): Vector {
    this.account(values.byteLength);
    return new Vector(values, values.length, [], type);
  }

  retain(vector: Vector): Vector {
    vector.references++;
    return vector;
  }

  release(vector: Vector): void {
    if (--vector.references > 0) return;
    const { freeList, data } = vector;
    this.account(-data.length * data.BYTES_PER_ELEMENT);
    if (freeList.length < 2 || freeList.length * data.length < POOLED_ELEMENTS)
      freeList.push(vector);
  }

  length(vector: Vector): number {
    return vector.length;
  }

  /** Copies elements into a vector that is being filled from left to right. */
  copy(to: Vector, at: number, from: Vector, start: number, count: number): void {
    const target = to.data;
    const source = from.data;
    if (count > SHORT_COPY) target.set(source.subarray(start, start + count), at);
    else for (let i = 0; i < count; i++) target[at + i] = source[start + i];
  }

  is_unshared(vector: Vector): number {
    return Number(vector.references === 1);
  }

  /** Takes a reference, and gives an unshared vector that starts with the part named. */
  own(vector: Vector, start: number, count: number): Vector {
    return vector.references === 1 && start === 0 ? vector : this.move(vector, start, count, count);
  }

  /** Shortens a new vector, moving it if that frees much. */
  truncate(vector: Vector, count: number): Vector {
    if (isMostlyDead(vector, count)) return this.move(vector, 0, count, count);
    vector.length = count;
    return vector;
  }

  /** An empty growing vector. `room` is a guess, and negative if it has overflowed. */
  reserve(room: number, type: ElementType): Vector {
    const vector = this.allocate(Math.max(room, 0), type);
    vector.length = 0;
    return vector;
  }

  /** Takes a reference, and gives a growing vector that holds the part named. */
  reopen(vector: Vector, start: number, count: number, room: number): Vector {
    if (
      vector.references > 1 ||
      start !== 0 ||
      room > vector.data.length ||
      isMostlyDead(vector, Math.max(room, count))
    )
      return this.move(vector, start, count, Math.max(room, count));
    vector.length = count;
    return vector;
  }

  /** Adds elements with any contents to a growing vector, moving it if it is full. */
  grow(vector: Vector, count: number): Vector {
    const length = vector.length + count;
    if (length > MAX_INT)
      throw this.failure(-1, `a sequence would have more than ${MAX_INT} elements`);
    const roomy =
      length > vector.data.length ? this.move(vector, 0, vector.length, length) : vector;
    roomy.length = length;
    return roomy;
  }

  extend(vector: Vector, from: Vector, start: number, count: number): Vector {
    const at = vector.length;
    const longer = this.grow(vector, count);
    this.copy(longer, at, from, start, count);
    return longer;
  }

  /** A handle for the pieces that `count` blocks add to the growing vector `first`. */
  new_parts(first: Vector, count: number): Vector {
    const handle = this.allocate(count, "i32");
    this.parts.set(handle, [first]);
    return handle;
  }

  /** The vector for a block to grow. With threads it may be the finished piece of the block before. */
  take_part(_handle: Vector, _block: number, type: ElementType): Vector {
    return this.reserve(0, type);
  }

  put_part(handle: Vector, block: number, piece: Vector): void {
    (this.parts.get(handle) ?? [])[block + 1] = piece;
  }

  join_parts(handle: Vector): Vector {
    const pieces = this.parts.get(handle) ?? [];
    this.parts.delete(handle);
    this.release(handle);
    return pieces.reduce((joined, piece) => {
      const longer = this.extend(joined, piece, 0, piece.length);
      this.release(piece);
      return longer;
    });
  }

  /**
   * The size of a kernel's blocks, or 0 to run it whole. A grain of 0 forces tiny blocks. Otherwise one
   * thread has them only for sums, which are most accurate in as many blocks as each has elements.
   * A power of two keeps a count of ones exact.
   */
  block_size(work: number, grain: number): number {
    if (grain > 0)
      return work > SHORTEST_BLOCK
        ? Math.max(SHORTEST_BLOCK, 2 ** Math.ceil(Math.log2(work) / 2))
        : 0;
    return work === 0 ? 0 : Math.max(3, Math.ceil(work / MOST_BLOCKS));
  }

  thread_count(): number {
    return 1;
  }

  print(text: Vector, start: number, count: number): void {
    this.writeText(text.data, start, count);
  }

  error(site: number, text: Vector, start: number, count: number): never {
    this.throwError(site, text.data, start, count);
  }

  echo(format: string, leaves: readonly (number | Vector)[]): void {
    this.writeValue(
      format,
      leaves.map((leaf) => (leaf instanceof Vector ? leaf.data : leaf)),
    );
  }

  /** See `system.ts`. */
  system(requests: Vector, start: number, count: number): Vector {
    const replies = this.serve(requests.data, start, count);
    const vector = this.allocate(replies.length, "i32");
    replies.copyTo(vector.data);
    return vector;
  }

  /** The same, for a program that was printed to wait for its screen. */
  async system_then_pause(requests: Vector, start: number, count: number): Promise<Vector> {
    const replies = this.system(requests, start, count);
    await this.io.screen?.pause?.();
    return replies;
  }

  /** Reads the clock, and gives its seconds. */
  clock(): number {
    return this.readClock();
  }

  private move(vector: Vector, start: number, count: number, room: number): Vector {
    const fresh = this.allocate(room, vector.type);
    this.copy(fresh, 0, vector, start, count);
    fresh.length = count;
    this.release(vector);
    return fresh;
  }
}

/** Whether moving so many elements to a new vector would free much. */
function isMostlyDead({ length }: Vector, live: number): boolean {
  return length > 1024 && live < length >> 3;
}
