/** The device as one stream: pooled buffers, batched dispatches and copies, and read-backs. */

import type { Pipeline } from "./pipelines.ts";
import { DeviceRecorder } from "./profile.ts";

/** Some consecutive words of a buffer. */
export interface Words {
  readonly buffer: GPUBuffer;
  readonly start: number;
  readonly count: number;
}

/** The device cannot do what the program asks. */
export class DeviceError extends Error {}

const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
const MAP_READ = 1;

const ERROR_KINDS = ["out-of-memory", "internal", "validation"] as const;

const PARAMETER_BYTES = 1 << 18;
const PARAMETER_ALIGNMENT = 256;
const FAILURE_BYTES = 20;
const SMALL_READ = 1 << 17;
const SMALL_WRITE = 1 << 12;
const POOLED_BYTES = 1 << 29;

export class Queue {
  private readonly pool = new Map<number, GPUBuffer[]>();
  private pooledBytes = 0;
  /** Buffers to destroy, and buffers not to overwrite, until the open batch is submitted. */
  private readonly toDestroy: GPUBuffer[] = [];
  private readonly inBatch = new Set<GPUBuffer>();
  private encoder: GPUCommandEncoder | undefined;
  private pass: GPUComputePassEncoder | undefined;
  private readonly staged = new Int32Array(PARAMETER_BYTES / 4);
  private stagedBytes = 0;
  private readonly parameters: GPUBuffer;
  private readonly failure: GPUBuffer;
  private readonly readbackBuffer: GPUBuffer;
  private isWatching = false;
  private recorder: DeviceRecorder | undefined;
  private loss: string | undefined;
  /** Whether anything has run since the failure record was last read. */
  isBusy = false;

  constructor(private readonly device: GPUDevice) {
    void device.lost.then(({ message }) => (this.loss = message));
    this.parameters = device.createBuffer({
      size: PARAMETER_BYTES,
      usage: USAGE.uniform | USAGE.copySource | USAGE.copyTarget,
    });
    this.failure = device.createBuffer({
      label: "failure",
      size: FAILURE_BYTES,
      usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget,
    });
    this.readbackBuffer = this.newReadbackBuffer(SMALL_READ, "short reads");
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  /** From now on, times the kernels that the recorder is told of. */
  record(): DeviceRecorder {
    return (this.recorder = new DeviceRecorder(this.device, () => this.endPass()));
  }

  /** A buffer of at least that many words. */
  take(words: number): GPUBuffer {
    const { maxStorageBufferBindingSize, maxBufferSize } = this.device.limits;
    const limit = Math.min(maxStorageBufferBindingSize, maxBufferSize);
    if (4 * words > limit) {
      const name =
        limit < maxStorageBufferBindingSize ? "maxBufferSize" : "maxStorageBufferBindingSize";
      throw new DeviceError(
        `${4 * words} bytes do not fit in one buffer: the device's ${name} allows ${limit}`,
      );
    }
    const step = Math.max(256, 2 ** Math.floor(Math.log2(words)));
    const size = Math.min(limit - (limit % 4), Math.max(1, Math.ceil((4 * words) / step)) * step);
    const pooled = this.pool.get(size)?.pop();
    if (pooled) this.pooledBytes -= size;
    return (
      pooled ??
      this.device.createBuffer({ size, usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget })
    );
  }

  giveBack(buffer: GPUBuffer): void {
    // A full pool is most likely full of sizes that the program has finished with.
    if (this.pooledBytes + buffer.size > POOLED_BYTES) this.drainPool();
    const list = this.pool.get(buffer.size) ?? [];
    this.pool.set(buffer.size, list);
    list.push(buffer);
    this.pooledBytes += buffer.size;
  }

  upload(buffer: GPUBuffer, data: ArrayBufferView): void {
    if (data.byteLength === 0) return;
    // A write overtakes the open batch, which may still need what this buffer held before.
    if (this.inBatch.has(buffer)) {
      if (data.byteLength <= SMALL_WRITE) {
        const words = new Int32Array(data.buffer, data.byteOffset, data.byteLength / 4);
        return this.copy(buffer, 0, this.parameters, this.stage(words) / 4, words.length);
      }
      this.submit();
    }
    this.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
  }

  /** Offsets and the count are in words. */
  copy(to: GPUBuffer, at: number, from: GPUBuffer, start: number, count: number): void {
    if (count === 0) return;
    this.endPass();
    this.batch([to, from]).copyBufferToBuffer(from, 4 * start, to, 4 * at, 4 * count);
  }

  clear(buffer: GPUBuffer): void {
    this.endPass();
    this.batch([buffer]).clearBuffer(buffer);
  }

  dispatch(
    { pipeline, layout, blocksPerWorkgroup }: Pipeline,
    blocks: number,
    parameters: Int32Array,
    buffers: readonly GPUBuffer[],
  ): void {
    if (this.recorder?.isFull) this.submit();
    const offset = this.stage(parameters);
    const resources = [
      { buffer: this.parameters, offset, size: this.stagedBytes - offset },
      ...[this.failure, ...buffers].map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const encoder = this.batch(buffers);
    this.pass ??= encoder.beginComputePass(this.recorder?.describePass());
    this.pass.setPipeline(pipeline);
    this.pass.setBindGroup(0, this.device.createBindGroup({ layout, entries }));
    const groups = Math.ceil(blocks / blocksPerWorkgroup);
    const rows = Math.ceil(groups / this.device.limits.maxComputeWorkgroupsPerDimension);
    this.pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
  }

  /** Waits for all work. Gives the failure record (count, site, message, details) and the words asked for. */
  async read(sources: readonly Words[]): Promise<ArrayBuffer[]> {
    const since = this.recorder?.now() ?? 0;
    const parts = [{ buffer: this.failure, start: 0, count: FAILURE_BYTES / 4 }, ...sources];
    // Short parts share one buffer. A long one gets its own, since together they might pass the device's limit.
    let filled = 0;
    const places = parts.map(({ buffer, start, count }) => {
      const isShort = filled + 4 * count <= SMALL_READ;
      const [inbox, from] = isShort
        ? [this.readbackBuffer, filled]
        : [this.newReadbackBuffer(4 * count), 0];
      if (isShort) filled += 4 * count;
      this.copy(inbox, from / 4, buffer, start, count);
      return { inbox, from, to: from + 4 * count };
    });
    const inboxes = [...new Set(places.map(({ inbox }) => inbox))];
    try {
      await this.map(inboxes);
      const mapped = new Map(inboxes.map((inbox) => [inbox, inbox.getMappedRange()]));
      const results = places.map(
        ({ inbox, from, to }) => mapped.get(inbox)?.slice(from, to) ?? new ArrayBuffer(0),
      );
      if (this.recorder) await this.recorder.collect(since);
      this.isBusy = false;
      return results;
    } finally {
      // Some implementations refuse to unmap a buffer that is not mapped.
      if (this.readbackBuffer.mapState === "mapped") this.readbackBuffer.unmap();
      for (const inbox of inboxes.slice(1)) inbox.destroy();
    }
  }

  /** Submits the batch and waits for the buffers. Throws whatever has gone wrong since the last wait. */
  private async map(buffers: readonly GPUBuffer[]): Promise<void> {
    this.submit();
    const errors = this.stopWatching();
    const mappings = await Promise.allSettled(buffers.map((buffer) => buffer.mapAsync(MAP_READ)));
    const [bug, driverError, shortage] = await errors;
    this.watchForErrors();
    if (shortage) throw new DeviceError(`the device is out of memory: ${shortage.message}`);
    if (driverError) throw new DeviceError(`the device's driver failed: ${driverError.message}`);
    if (bug && !this.isLost) throw new Error(`WebGPU refused a command: ${bug.message}`);
    for (const mapping of mappings)
      if (mapping.status === "rejected") this.loss ??= String(mapping.reason);
    if (this.isLost) throw new DeviceError(`the device was lost: ${this.loss}`);
  }

  /**
   * While a scope is open, no error goes uncaptured, which Dawn would print on standard output.
   * None is open during a wait, since others may use the device then.
   */
  watchForErrors(): void {
    if (!this.isWatching) for (const kind of ERROR_KINDS) this.device.pushErrorScope(kind);
    this.isWatching = true;
  }

  stopWatching(): Promise<(GPUError | null)[]> {
    const scopes = this.isWatching ? ERROR_KINDS : [];
    this.isWatching = false;
    return Promise.all(scopes.map(() => this.device.popErrorScope().catch(() => null)));
  }

  /** After a failure: forgets the open batch and the failure, and frees the pool. */
  reset(): void {
    this.encoder = this.pass = undefined;
    this.drainPool();
    this.submit();
    this.device.queue.writeBuffer(this.failure, 0, new Int32Array(FAILURE_BYTES / 4));
    this.isBusy = false;
  }

  close(): void {
    this.reset();
    for (const buffer of [this.parameters, this.failure, this.readbackBuffer]) buffer.destroy();
  }

  private drainPool(): void {
    this.toDestroy.push(...[...this.pool.values()].flat());
    this.pool.clear();
    this.pooledBytes = 0;
  }

  private newReadbackBuffer(bytes: number, label = "a long read"): GPUBuffer {
    return this.device.createBuffer({
 label,
      size: bytes,
      usage: USAGE.mapRead | USAGE.copyTarget,
    });
  }

  /** Gives the offset at which the words will be in the parameters' buffer, during this batch. */
  private stage(words: Int32Array): number {
    const size = Math.ceil(words.byteLength / PARAMETER_ALIGNMENT) * PARAMETER_ALIGNMENT;
    if (this.stagedBytes + size > PARAMETER_BYTES || this.toDestroy.length > 0) this.submit();
    const offset = this.stagedBytes;
    this.staged.set(words, offset / 4);
    this.stagedBytes += size;
    return offset;
  }

  private batch(buffers: readonly GPUBuffer[]): GPUCommandEncoder {
    for (const buffer of buffers) this.inBatch.add(buffer);
    this.isBusy = true;
    return (this.encoder ??= this.device.createCommandEncoder());
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = undefined;
  }

  private submit(): void {
    this.endPass();
    if (this.stagedBytes > 0)
      this.device.queue.writeBuffer(this.parameters, 0, this.staged.buffer, 0, this.stagedBytes);
    if (this.encoder) this.recorder?.save(this.encoder);
    if (this.encoder) this.device.queue.submit([this.encoder.finish()]);
    for (const buffer of this.toDestroy.splice(0)) buffer.destroy();
    this.inBatch.clear();
    this.encoder = undefined;
    this.stagedBytes = 0;
  }
}
