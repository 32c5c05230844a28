/**
 * The runtime of the `webgpu` back end. A vector's contents are on the host, on the device or both,
 * and move only when the other side needs them. `runtime/js/runtime.ts` describes the methods.
 * Those that may have to wait return a promise, which the program yields to its driver.
 */
import type { Program } from "../js/program.ts";
import {
  Session,
  type Elements,
  type Frame,
  type Io,
  type Stats,
  type Tables,
} from "../js/session.ts";
import { DeviceRefusal, Queue, type Binding, type Shader } from "./queue.ts";

class Vector {
  references = 1;
  data: Elements | undefined;
  buffer: GPUBuffer | undefined;
  /** The part that the host last read of a vector too long to bring over whole. */
  window: { start: number; data: Elements } | undefined;

  constructor(
    public length: number,
    readonly floats: boolean,
  ) {}
}

/** A read-back brings this many elements, since its cost is the waiting. */
const WINDOW = 4096;

export class GpuRuntime extends Session {
  private readonly queue: Queue;

  constructor(tables: Tables, io: Io, device: GPUDevice) {
    super(tables, io);
    this.queue = new Queue(device);
  }

  /** Runs the program's main function, and waits until the device has finished too. */
  async run(main: Frame): Promise<void> {
    try {
      const calls = this.schedule(main);
      for (let step = calls.next(); !step.done;) step = calls.next(await step.value);
      await this.settle();
    } catch (error) {
      throw error instanceof DeviceRefusal ? this.failure(-1, error.message) : error;
    }
  }

  allocate(length: number, floats: boolean): Vector {
    return new Vector(length, floats);
  }

  literal(values: ArrayLike<number>, floats: boolean): Vector {
    const vector = new Vector(values.length, floats);
    this.elements(vector, true).set(values);
    return vector;
  }

  retain(vector: Vector): Vector {
    vector.references++;
    return vector;
  }

  release(vector: Vector): void {
    if (--vector.references > 0) return;
    this.dropBuffer(vector);
    this.dropData(vector);
  }

  length(vector: Vector): number {
    return vector.length;
  }

  own(vector: Vector, start: number, count: number): Vector {
    if (vector.references === 1 && start === 0) return vector;
    const fresh = new Vector(count, vector.floats);
    this.copy(fresh, 0, vector, start, count);
    this.release(vector);
    return fresh;
  }

  truncate(vector: Vector, count: number): Vector {
    vector.length = count;
    return vector;
  }

  copy(to: Vector, at: number, from: Vector, start: number, count: number): void {
    if (count === 0) return;
    if (from.data && !to.buffer && to.length <= WINDOW) {
      this.elements(to, true).set(from.data.subarray(start, start + count), at);
    } else {
      this.queue.copy(this.onDevice(to, true), at, this.onDevice(from, false), start, count);
    }
  }

  /** Whether a kernel should run on the host: it has no work, or little and its inputs are there. */
  on_host(work: number, limit: number, ...vectors: Vector[]): boolean {
    return (
      work === 0 || (work <= limit && vectors.every((vector) => vector.data || !vector.buffer))
    );
  }

  /** For a kernel on the host. One with no work is given nothing of a vector that is on the device. */
  elements(vector: Vector, forWriting: boolean): Elements {
    if (!vector.data && vector.buffer) return this.newElements(0, vector.floats);
    if (forWriting) this.dropBuffer(vector);
    return vector.data ?? this.setData(vector, this.newElements(vector.length, vector.floats));
  }

  launch(shader: Shader, threads: number, args: readonly (number | Vector)[]): void {
    const isWritten = (k: number): boolean => shader.signature[k] === "w";
    const vectorsOf = (binding: Binding): Vector[] =>
      binding.args.map((k) => args[k]).filter((arg) => arg instanceof Vector);
    // A scalar is passed as itself, and a vector as where it starts in its binding.
    const words = new Int32Array([
      threads,
      ...args.map((arg, k) =>
        arg instanceof Vector ? 0 : shader.signature[k] === "f" ? this.float_bits(arg) : arg,
      ),
    ]);
    const buffers = shader.bindings.map((binding) => {
      const vectors = vectorsOf(binding);
      if (vectors.length === 1) return this.onDevice(vectors[0], binding.writes);
      const shared = this.queue.take(vectors.reduce((sum, vector) => sum + vector.length, 0));
      let at = 0;
      vectors.forEach((vector, n) => {
        words[1 + binding.args[n]] = at;
        if (vector.data ?? vector.buffer)
          this.queue.copy(shared, at, this.onDevice(vector, false), 0, vector.length);
        at += vector.length;
      });
      return shared;
    });
    this.queue.dispatch(shader, threads, words, buffers);
    this.stats.dispatches++;
    shader.bindings.forEach((binding, b) => {
      if (binding.args.length === 1) return;
      vectorsOf(binding).forEach((vector, n) => {
        const k = binding.args[n];
        if (isWritten(k))
          this.queue.copy(this.onDevice(vector, true), 0, buffers[b], words[1 + k], vector.length);
      });
      this.queue.giveBack(buffers[b]);
    });
  }

  /** One element, for the host. */
  fetch(vector: Vector, index: number): number | Promise<number> {
    if (vector.data) return vector.data[index];
    const { window } = vector;
    if (window && index >= window.start && index < window.start + window.data.length) {
      return window.data[index - window.start];
    }
    if (vector.length <= WINDOW) return this.download(vector).then((data) => data[index]);
    const start = Math.max(0, Math.min(index - WINDOW / 2, vector.length - WINDOW));
    return this.read(vector, start, WINDOW).then((data) => {
      vector.window = { start, data };
      return data[index - start];
    });
  }

  async print(text: Vector, start: number, count: number): Promise<void> {
    this.writeText(await this.download(text), start, count);
  }

  async error(site: number, text: Vector, start: number, count: number): Promise<never> {
    this.raise(site, await this.download(text), start, count);
  }

  async echo(format: string, leaves: readonly (number | Vector)[]): Promise<void> {
    const values = [];
    for (const leaf of leaves)
      values.push(leaf instanceof Vector ? await this.download(leaf) : leaf);
    await this.settle();
    this.writeValue(format, values);
  }

  async read_line(): Promise<Vector> {
    await this.settle();
    return this.literal(this.io.readLine(), false);
  }

  async clock(): Promise<number> {
    await this.settle();
    return this.readClock();
  }

  /** Waits for the device, and reports any failure on it. */
  private async settle(): Promise<void> {
    if (this.queue.isBusy) await this.read(new Vector(0, false), 0, 0);
  }

  private async download(vector: Vector): Promise<Elements> {
    if (!vector.data && vector.buffer)
      return this.setData(vector, await this.read(vector, 0, vector.length));
    await this.settle();
    return this.elements(vector, false);
  }

  private async read({ buffer, floats }: Vector, start: number, count: number): Promise<Elements> {
    this.stats.readbacks++;
    const [[failures, site, message, first, second], bytes] = await this.queue.read(
      buffer && { buffer, start, count },
    );
    if (failures !== 0) this.fail(site, message, first, second);
    return floats ? new Float32Array(bytes) : new Int32Array(bytes);
  }

  private onDevice(vector: Vector, forWriting: boolean): GPUBuffer {
    if (!vector.buffer) {
      vector.buffer = this.queue.take(vector.length);
      this.account(vector.buffer.size);
      if (vector.data) this.queue.upload(vector.buffer, vector.data.subarray(0, vector.length));
    }
    if (forWriting) this.dropData(vector);
    return vector.buffer;
  }

  private setData(vector: Vector, data: Elements): Elements {
    this.account(data.byteLength);
    return (vector.data = data);
  }

  private dropData(vector: Vector): void {
    this.account(-(vector.data?.byteLength ?? 0));
    vector.data = vector.window = undefined;
  }

  private dropBuffer(vector: Vector): void {
    if (!vector.buffer) return;
    this.account(-vector.buffer.size);
    this.queue.giveBack(vector.buffer);
    vector.buffer = vector.window = undefined;
  }
}

export async function runOnWebGpu(
  program: Program<GpuRuntime, Frame>,
  io: Io,
  seed: number,
  device: GPUDevice,
): Promise<Stats> {
  const rt = new GpuRuntime(program.tables, io, device);
  await rt.run(program.link(rt)(seed));
  return rt.stats;
}
