/** The device as one stream: pooled buffers, batched dispatches and copies, and read-backs. */

/** One storage binding of a shader, and the arguments of a launch that live in it. */
export interface Binding {
  readonly args: readonly number[];
  readonly writes: boolean;
}

/** Binding 0 is the uniform parameters, 1 the failure record, and those of `bindings` follow. */
export interface Shader {
  readonly code: string;
  readonly bindings: readonly Binding[];
  /** Per argument: `i` an int or bool, `f` a float, `r` a vector that is read, `w` one written. */
  readonly signature: string;
}

/** The device cannot do what the program asks. */
export class DeviceRefusal extends Error {}

const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 };
const COMPUTE_STAGE = 4;
const MAP_READ = 1;

export const WORKGROUP_SIZE = 64;
export const MOST_WORKGROUPS = 32768;
const PARAMETER_BYTES = 1 << 18;
const PARAMETER_ALIGNMENT = 256;
const FAILURE_BYTES = 20;
const SMALL_READ = 1 << 15;
const POOLED_BYTES = 1 << 28;

export class Queue {
  private readonly pipelines = new Map<Shader, [GPUComputePipeline, GPUBindGroupLayout]>();
  private readonly pool = new Map<number, GPUBuffer[]>();
  private pooledBytes = 0;
  /** Buffers to destroy, and buffers not to overwrite, until the open batch is submitted. */
  private readonly doomed: GPUBuffer[] = [];
  private readonly inBatch = new Set<GPUBuffer>();
  private encoder: GPUCommandEncoder | undefined;
  private pass: GPUComputePassEncoder | undefined;
  private readonly staged = new Int32Array(PARAMETER_BYTES / 4);
  private stagedBytes = 0;
  private readonly parameters: GPUBuffer;
  private readonly failure: GPUBuffer;
  private readonly inbox: GPUBuffer;
  /** Whether anything has run since the failure record was last read. */
  isBusy = false;

  constructor(private readonly device: GPUDevice) {
    this.watchForErrors();
    this.parameters = device.createBuffer({
      size: PARAMETER_BYTES,
      usage: USAGE.uniform | USAGE.copyTarget,
    });
    this.failure = device.createBuffer({
      size: FAILURE_BYTES,
      usage: USAGE.storage | USAGE.copySource,
    });
    this.inbox = this.newInbox(SMALL_READ);
  }

  /** A buffer of at least that many words. */
  take(words: number): GPUBuffer {
    const { maxStorageBufferBindingSize, maxBufferSize } = this.device.limits;
    const limit = Math.min(maxStorageBufferBindingSize, maxBufferSize);
    if (4 * words > limit) {
      throw new DeviceRefusal(
        `${words} elements do not fit in one buffer: the device's maxStorageBufferBindingSize allows ${limit} bytes`,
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
    if (this.pooledBytes + buffer.size > POOLED_BYTES) return void this.doomed.push(buffer);
    const list = this.pool.get(buffer.size) ?? [];
    this.pool.set(buffer.size, list);
    list.push(buffer);
    this.pooledBytes += buffer.size;
  }

  upload(buffer: GPUBuffer, data: ArrayBufferView): void {
    // A write overtakes the open batch, which may still need what this buffer held before.
    if (this.inBatch.has(buffer)) this.submit();
    if (data.byteLength > 0)
      this.device.queue.writeBuffer(buffer, 0, data.buffer, data.byteOffset, data.byteLength);
  }

  /** Offsets and the count are in words. */
  copy(to: GPUBuffer, at: number, from: GPUBuffer, start: number, count: number): void {
    if (count === 0) return;
    this.endPass();
    this.batch([to, from]).copyBufferToBuffer(from, 4 * start, to, 4 * at, 4 * count);
  }

  dispatch(
    shader: Shader,
    threads: number,
    parameters: Int32Array,
    buffers: readonly GPUBuffer[],
  ): void {
    const size = Math.ceil(parameters.byteLength / PARAMETER_ALIGNMENT) * PARAMETER_ALIGNMENT;
    if (this.stagedBytes + size > PARAMETER_BYTES || this.doomed.length > 0) this.submit();
    const offset = this.stagedBytes;
    this.staged.set(parameters, offset / 4);
    this.stagedBytes += size;
    const [pipeline, layout] = this.pipeline(shader);
    const resources = [
      { buffer: this.parameters, offset, size },
      ...[this.failure, ...buffers].map((buffer) => ({ buffer })),
    ];
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const encoder = this.batch(buffers);
    this.pass ??= encoder.beginComputePass();
    this.pass.setPipeline(pipeline);
    this.pass.setBindGroup(0, this.device.createBindGroup({ layout, entries }));
    const groups = Math.ceil(threads / WORKGROUP_SIZE);
    this.pass.dispatchWorkgroups(
      Math.min(groups, MOST_WORKGROUPS),
      Math.ceil(groups / MOST_WORKGROUPS),
    );
  }

  /** Waits for all work. Gives the failure record (count, site, message, details) and the words asked for. */
  async read(source?: {
    buffer: GPUBuffer;
    start: number;
    count: number;
  }): Promise<[Int32Array, ArrayBuffer]> {
    const bytes = 4 * (source?.count ?? 0);
    const inbox = bytes <= SMALL_READ ? this.inbox : this.newInbox(bytes);
    this.copy(inbox, 0, this.failure, 0, FAILURE_BYTES / 4);
    if (source) this.copy(inbox, FAILURE_BYTES / 4, source.buffer, source.start, source.count);
    this.submit();
    const [invalid, exhausted] = [this.device.popErrorScope(), this.device.popErrorScope()];
    this.watchForErrors();
    const mapping = inbox
      .mapAsync(MAP_READ, 0, FAILURE_BYTES + bytes)
      .then(() => undefined, String);
    const [bug, shortage, loss] = await Promise.all([invalid, exhausted, mapping]);
    if (shortage) throw new DeviceRefusal(`the device is out of memory: ${shortage.message}`);
    if (bug) throw new Error(`WebGPU refused a command: ${bug.message}`);
    if (loss !== undefined) throw new DeviceRefusal(`the device was lost: ${loss}`);
    const mapped = inbox.getMappedRange(0, FAILURE_BYTES + bytes);
    const result: [Int32Array, ArrayBuffer] = [
      new Int32Array(mapped.slice(0, FAILURE_BYTES)),
      mapped.slice(FAILURE_BYTES),
    ];
    inbox.unmap();
    if (inbox !== this.inbox) inbox.destroy();
    this.isBusy = false;
    return result;
  }

  private watchForErrors(): void {
    this.device.pushErrorScope("out-of-memory");
    this.device.pushErrorScope("validation");
  }

  private newInbox(bytes: number): GPUBuffer {
    return this.device.createBuffer({
      size: FAILURE_BYTES + bytes,
      usage: USAGE.mapRead | USAGE.copyTarget,
    });
  }

  private pipeline(shader: Shader): [GPUComputePipeline, GPUBindGroupLayout] {
    const known = this.pipelines.get(shader);
    if (known) return known;
    const { device } = this;
    const types = shader.bindings.map((b): GPUBufferBindingType =>
      b.writes ? "storage" : "read-only-storage",
    );
    const layout = device.createBindGroupLayout({
      entries: (["uniform", "storage", ...types] as const).map((type, binding) => ({
        binding,
        visibility: COMPUTE_STAGE,
        buffer: { type },
      })),
    });
    const pipeline = device.createComputePipeline({
      layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
      compute: { module: device.createShaderModule({ code: shader.code }), entryPoint: "main" },
    });
    this.pipelines.set(shader, [pipeline, layout]);
    return [pipeline, layout];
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
    if (this.encoder) this.device.queue.submit([this.encoder.finish()]);
    for (const buffer of this.doomed.splice(0)) buffer.destroy();
    this.inBatch.clear();
    this.encoder = undefined;
    this.stagedBytes = 0;
  }
}
