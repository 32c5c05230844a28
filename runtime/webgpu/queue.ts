/** The device as one stream: batched dispatches and copies, and read-backs. */
import { DeviceError, Memory, type Storage, USAGE } from "./memory.ts";
import type { Pipeline } from "./pipelines.ts";
import { DeviceRecorder } from "./profile.ts";

/** Some consecutive words. */
export interface Words {
  readonly storage: Storage;
  readonly start: number;
  readonly count: number;
}

/** What one buffer brings to the host. There are several only where one could not hold it all. */
interface StagingBuffer {
  words: number;
  readonly pieces: { buffer: GPUBuffer; at: number; place: number; into: Int32Array }[];
}

const MAP_READ = 1;

const ERROR_KINDS = ["out-of-memory", "internal", "validation"] as const;

const PARAMETER_BYTES = 1 << 18;
const PARAMETER_ALIGNMENT = 256;
const FAILURE_BYTES = 20;
const SMALL_READ = 1 << 19;
const SMALL_WRITE = 1 << 12;
/** A batch is submitted once it keeps a device busy for longer than a submission costs, some 50 microseconds. */
const FULL_BATCH = { dispatches: 32, workgroups: 4096 };
/** A loop's dispatches mostly find their buffers again within so many. */
const KEPT_BIND_GROUPS = 1024;

export class Queue {
  readonly memory: Memory;
  private readonly numbers = new WeakMap<object, number>();
  private numbered = 0;
  private readonly bindGroups = new Map<string, GPUBindGroup>();
  private batched = { dispatches: 0, workgroups: 0 };
  /** What the error scopes that have been closed since the last wait have caught. */
  private readonly caught: Promise<(GPUError | null)[]>[] = [];
  /** Buffers not to overwrite until the open batch is submitted. */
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
    this.memory = new Memory(device);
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
    this.readbackBuffer = this.newReadbackBuffer(SMALL_READ);
  }

  get isLost(): boolean {
    return this.loss !== undefined;
  }

  /** From now on, times the kernels that the recorder is told of. */
  record(): DeviceRecorder {
    return (this.recorder = new DeviceRecorder(this.device, () => this.endPass()));
  }

  upload(storage: Storage, data: ArrayBufferView): void {
    this.memory.eachPiece(storage, 0, data.byteLength / 4, (buffer, _, count, before) => {
      const words = new Int32Array(data.buffer, data.byteOffset + 4 * before, count);
      // A write overtakes the open batch, which may still need what this buffer held before.
      if (this.inBatch.has(buffer) && words.byteLength <= SMALL_WRITE)
        return this.copyWords(buffer, 0, this.parameters, this.stage(words) / 4, count);
      if (this.inBatch.has(buffer)) this.submit();
      this.device.queue.writeBuffer(buffer, 0, words.buffer, words.byteOffset, words.byteLength);
    });
  }

  /** Offsets and the count are in words. */
  copy(to: Storage, at: number, from: Storage, start: number, count: number): void {
    const { memory } = this;
    memory.eachPiece(to, at, count, (target, place, words, before) =>
      memory.eachPiece(from, start + before, words, (source, first, some, done) =>
        this.copyWords(target, place + done, source, first, some),
      ),
    );
  }

  /** Gives the device's objection, if the buffer is destroyed or is another device's. */
  copyFromCaller(to: Storage, from: GPUBuffer, count: number): Promise<GPUError | null> {
    this.submit();
    this.device.pushErrorScope("validation");
    this.memory.eachPiece(to, 0, count, (target, _, words, before) =>
      this.copyWords(target, 0, from, before, words),
    );
    this.submit();
    return this.waitFor(this.device.popErrorScope());
  }

  clear(storage: Storage): void {
    this.endPass();
    for (const buffer of storage) this.batch([buffer]).clearBuffer(buffer);
  }

  dispatch(
    pipeline: GPUComputePipeline,
    { compiled: { layout }, blocksPerWorkgroup }: Pipeline,
    blocks: number,
    parameters: Int32Array,
    buffers: readonly GPUBuffer[],
  ): void {
    if (this.recorder?.isFull) this.submit();
    const offset = this.stage(parameters);
    const encoder = this.batch(buffers);
    this.pass ??= encoder.beginComputePass(this.recorder?.describePass());
    this.pass.setPipeline(pipeline);
    this.pass.setBindGroup(0, this.bindGroup(layout, this.stagedBytes - offset, buffers), [offset]);
    const groups = Math.ceil(blocks / blocksPerWorkgroup);
    const rows = Math.ceil(groups / this.device.limits.maxComputeWorkgroupsPerDimension);
    this.pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
    const { batched } = this;
    batched.workgroups += groups;
    if (
      ++batched.dispatches >= FULL_BATCH.dispatches ||
      batched.workgroups >= FULL_BATCH.workgroups
    )
      this.submit();
  }

  /** Waits for something else than the device, which goes on meanwhile. */
  async waitFor<T>(event: Promise<T>): Promise<T> {
    this.submit();
    this.caught.push(this.stopWatching());
    const outcome = await event;
    this.watchForErrors();
    return outcome;
  }

  /** Waits for all work. Gives the failure record (count, site, message, details) and the words asked for. */
  async read(sources: readonly Words[]): Promise<ArrayBuffer[]> {
    const since = this.recorder?.now() ?? 0;
    const parts = [{ storage: [this.failure], start: 0, count: FAILURE_BYTES / 4 }, ...sources];
    const results = parts.map(({ count }) => new Int32Array(count));
    const stages: StagingBuffer[] = [];
    const capacity = Math.max(SMALL_READ / 4, this.memory.pieceWords);
    parts.forEach(({ storage, start, count }, k) =>
      this.memory.eachPiece(storage, start, count, (buffer, at, words, before) => {
        if ((stages.at(-1)?.words ?? capacity) + words > capacity)
          stages.push({ words: 0, pieces: [] });
        const stage = stages[stages.length - 1];
        stage.pieces.push({
          buffer,
          at,
          place: stage.words,
          into: results[k].subarray(before, before + words),
        });
        stage.words += words;
      }),
    );
    const buffers = stages.map(({ words, pieces }, k) => {
      const stage =
        k === 0 && 4 * words <= SMALL_READ
          ? this.readbackBuffer
          : this.newReadbackBuffer(4 * words);
      for (const { buffer, at, place, into } of pieces)
        this.copyWords(stage, place, buffer, at, into.length);
      return stage;
    });
    try {
      await this.wait(() =>
        buffers.map((buffer, k) => buffer.mapAsync(MAP_READ, 0, 4 * stages[k].words)),
      );
      stages.forEach(({ words, pieces }, k) => {
        const mapped = new Int32Array(buffers[k].getMappedRange(0, 4 * words));
        for (const { place, into } of pieces) into.set(mapped.subarray(place, place + into.length));
      });
      if (this.recorder) await this.recorder.collect(since);
      this.isBusy = false;
      return results.map(({ buffer }) => buffer);
    } finally {
      // Some implementations refuse to unmap a buffer that is not mapped.
      if (this.readbackBuffer.mapState === "mapped") this.readbackBuffer.unmap();
      for (const buffer of buffers) if (buffer !== this.readbackBuffer) buffer.destroy();
    }
  }

  /** Submits the batch and waits for the buffers. Throws whatever has gone wrong since the last wait. */
  private async wait(map: () => Promise<unknown>[]): Promise<void> {
    this.submit();
    const caught = Promise.all([...this.caught.splice(0), this.stopWatching()]);
    const mappings = await Promise.allSettled(map());
    const errors = await caught;
    this.watchForErrors();
    const [bug, driverError, shortage] = ERROR_KINDS.map((_, k) =>
      errors.map((scopes) => scopes.at(k)).find(Boolean),
    );
    if (shortage)
      throw new DeviceError(`the device is out of memory: ${shortage.message.split("\n")[0]}`);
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
    this.caught.length = 0;
    this.bindGroups.clear();
    this.memory.drainPool();
    this.submit();
    this.device.queue.writeBuffer(this.failure, 0, new Int32Array(FAILURE_BYTES / 4));
    this.isBusy = false;
  }

  close(): void {
    this.reset();
    for (const buffer of [this.parameters, this.failure, this.readbackBuffer]) buffer.destroy();
  }

  private copyWords(
    to: GPUBuffer,
    at: number,
    from: GPUBuffer,
    start: number,
    count: number,
  ): void {
    this.endPass();
    this.batch([to, from]).copyBufferToBuffer(from, 4 * start, to, 4 * at, 4 * count);
  }

  private bindGroup(
    layout: GPUBindGroupLayout,
    parameterBytes: number,
    buffers: readonly GPUBuffer[],
  ): GPUBindGroup {
    const { numbers, bindGroups } = this;
    for (const part of [layout, ...buffers])
      if (!numbers.has(part)) numbers.set(part, this.numbered++);
    const key = [layout, ...buffers].map((part) => numbers.get(part)).join();
    const known = bindGroups.get(key);
    if (known) return known;
    const resources = [
      { buffer: this.parameters, size: parameterBytes },
      ...[this.failure, ...buffers].map((buffer) => ({ buffer })),
    ];
    const group = this.device.createBindGroup({
      layout,
      entries: resources.map((resource, binding) => ({ binding, resource })),
    });
    if (bindGroups.size === KEPT_BIND_GROUPS) bindGroups.clear();
    bindGroups.set(key, group);
    return group;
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
    if (this.stagedBytes + size > PARAMETER_BYTES || this.memory.toDestroy.length > 0)
      this.submit();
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
    for (const buffer of this.memory.toDestroy.splice(0)) buffer.destroy();
    this.inBatch.clear();
    this.batched = { dispatches: 0, workgroups: 0 };
    this.encoder = undefined;
    this.stagedBytes = 0;
  }
}
