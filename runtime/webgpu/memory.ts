/** Device memory: pooled buffers, several of them for a vector that is longer than one binding. */

/** The device cannot do what the program asks. */
export class DeviceError extends Error {}

/** Words on the device. All the buffers but the last have `pieceWords`. */
export type Storage = readonly GPUBuffer[];

export const USAGE = {
  mapRead: 1,
  copySource: 4,
  copyTarget: 8,
  vertex: 32,
  uniform: 64,
  storage: 128,
  queryResolve: 512,
};

/** A caller may draw from a vector that it has kept. */
const VECTOR_USAGE = USAGE.storage | USAGE.vertex | USAGE.copySource | USAGE.copyTarget;

/** A shader's indices are ints. */
const MOST_WORDS = 2 ** 31 - 1;
const POOLED_BYTES = 1 << 29;
const ALIGNMENT = 256;

export function bytesOf(storage: Storage): number {
  return storage.reduce((sum, { size }) => sum + size, 0);
}

export class Memory {
  readonly pieceWords: number;
  /** In bytes, of what is in use and what is pooled. */
  limit = Infinity;
  /** The open batch may still use these. */
  readonly toDestroy: GPUBuffer[] = [];
  private readonly pool = new Map<number, GPUBuffer[]>();
  private pooledBytes = 0;
  private usedBytes = 0;

  constructor(private readonly device: GPUDevice) {
    const { maxStorageBufferBindingSize, maxBufferSize } = device.limits;
    const bytes = Math.min(maxStorageBufferBindingSize, maxBufferSize);
    this.pieceWords = (bytes - (bytes % ALIGNMENT)) / 4;
  }

  /** In words: what is left below the limit, as far as one binding holds it. */
  get room(): number {
    return Math.max(0, Math.min(this.pieceWords, Math.floor((this.limit - this.usedBytes) / 4)));
  }

  /** At least that many words. */
  take(words: number): Storage {
    if (words > MOST_WORDS)
      throw new DeviceError(`a vector of ${4 * words} bytes is more than a shader can index`);
    if (this.usedBytes + 4 * words > this.limit) {
      const [needed, limit] = [this.usedBytes + 4 * words, this.limit].map((bytes) =>
        Math.ceil(bytes / 2 ** 20),
      );
      throw new DeviceError(
        `this needs ${needed} MiB on the device or more, and --memory-limit allows ${limit} MiB`,
      );
    }
    const pieces = Math.max(1, Math.ceil(words / this.pieceWords));
    return Array.from({ length: pieces }, (_, k) =>
      this.takeBuffer(Math.min(this.pieceWords, words - k * this.pieceWords)),
    );
  }

  giveBack(storage: Storage): void {
    // A full pool is most likely full of sizes that the program has finished with.
    if (this.pooledBytes + bytesOf(storage) > POOLED_BYTES) this.drainPool();
    for (const buffer of storage) {
      if (!this.pool.get(buffer.size)?.push(buffer)) this.pool.set(buffer.size, [buffer]);
      this.pooledBytes += buffer.size;
      this.usedBytes -= buffer.size;
    }
  }

  drainPool(): void {
    this.toDestroy.push(...[...this.pool.values()].flat());
    this.pool.clear();
    this.pooledBytes = 0;
  }

  /** Calls `visit` for each buffer that has some of the words: with where they are in it, and how many come before. */
  eachPiece(
    storage: Storage,
    start: number,
    count: number,
    visit: (buffer: GPUBuffer, at: number, words: number, before: number) => void,
  ): void {
    for (let done = 0; done < count;) {
      const at = (start + done) % this.pieceWords;
      const words = Math.min(count - done, this.pieceWords - at);
      visit(storage[Math.floor((start + done) / this.pieceWords)], at, words, done);
      done += words;
    }
  }

  /** Rounding up by at most a quarter lets a buffer serve the next, similar request, if the limit allows. */
  private takeBuffer(words: number): GPUBuffer {
    const roundedTo = (step: number): number =>
      Math.min(4 * this.pieceWords, Math.max(1, Math.ceil((4 * words) / step)) * step);
    const roomy = roundedTo(Math.max(ALIGNMENT, 2 ** Math.floor(Math.log2(words))));
    const size = this.usedBytes + 2 * roomy <= this.limit ? roomy : roundedTo(ALIGNMENT);
    const pooled = this.pool.get(size)?.pop();
    if (pooled) this.pooledBytes -= size;
    this.usedBytes += size;
    if (this.usedBytes + this.pooledBytes > this.limit) this.drainPool();
    return pooled ?? this.device.createBuffer({ size, usage: VECTOR_USAGE });
  }
}
