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
      size: FAILURE_BYTES,
      usage: USAGE.storage | USAGE.copySource | USAGE.copyTarget,
    });
    this.readbackBuffer = this.newReadbackBuffer(SMALL_READ);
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
        `${words} elements do not fit in one buffer: the device's ${name} allows ${limit} bytes`,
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
    const bytes = parts.reduce((sum, { count }) => sum + 4 * count, 0);
    const readbackBuffer =
      bytes <= SMALL_READ ? this.readbackBuffer : this.newReadbackBuffer(bytes);
    let end = 0;
    const ranges = parts.map(({ buffer, start, count }) => {
      this.copy(readbackBuffer, end / 4, buffer, start, count);
      return [end, (end += 4 * count)];
    });
    this.submit();
    const errors = this.stopWatching();
    const mapping = readbackBuffer.mapAsync(MAP_READ, 0, bytes).then(() => undefined, String);
    const [bug, driverError, shortage] = await errors;
    const loss = (await mapping) ?? this.loss;
    this.watchForErrors();
    if (readbackBuffer !== this.readbackBuffer) this.toDestroy.push(readbackBuffer);
    if (shortage) throw new DeviceError(`the device is out of memory: ${shortage.message}`);
    if (driverError) throw new DeviceError(`the device's driver failed: ${driverError.message}`);
    if (bug) throw new Error(`WebGPU refused a command: ${bug.message}`);
    if (loss !== undefined) throw new DeviceError(`the device was lost: ${this.loss ?? loss}`);
    const mapped = readbackBuffer.getMappedRange(0, bytes);
    const results = ranges.map(([from, to]) => mapped.slice(from, to));
    readbackBuffer.unmap();
    if (readbackBuffer !== this.readbackBuffer) this.toDestroy.pop()?.destroy();
    if (this.recorder) await this.recorder.collect(since);
    this.isBusy = false;
    return results;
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
    this.readbackBuffer.unmap();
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

  private newReadbackBuffer(bytes: number): GPUBuffer {
    return this.device.createBuffer({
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
