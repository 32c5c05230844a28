/**
 * The runtime of the `webgpu` back end. A vector's contents are on the host, on the device or both,
 * and move only when the other side needs them. `runtime/js/runtime.ts` describes the methods.
 * Those that may have to wait return a promise, which the program yields to its driver.
 */
import { RuntimeBase, type Frame, type Io, type Stats, type Tables } from "../js/base.ts";
import { ARRAYS, type Elements, type ElementType } from "../js/elements.ts";
import type { ArrayInput } from "../js/instance.ts";
import { NeslError } from "../js/nesl-error.ts";
import type { Recorder } from "../js/profile.ts";
import type { Program } from "../js/program.ts";
import type { Shader } from "./bindings.ts";
import { isSoftware } from "./device.ts";
import { bytesOf, DeviceError, type Storage } from "./memory.ts";
import { LOOPS_CUT_SHORT, type Pipeline, Pipelines } from "./pipelines.ts";
import { Queue, type Words } from "./queue.ts";

class Vector {
  references = 1;
  data: Elements | undefined;
  storage: Storage | undefined;

  constructor(
    public length: number,
    readonly type: ElementType,
  ) {}

  /** The words that so many of its elements take on the device. */
  words(count = this.length): number {
    return this.type === "f64" ? 2 * count : count;
  }

  get isRemote(): boolean {
    return !this.data && this.storage !== undefined;
  }
}

/** Moving this many elements costs about as much as one trip to the device. */
const ELEMENTS_PER_TRIP = 16384;
/** A read-back also brings so many vectors of up to this length. They are mostly sizes, which the host needs next. */
const BROUGHT_ALONG = { vectors: 16, length: 4096 };

export class GpuRuntime extends RuntimeBase<Vector> {
  private queue: Queue;
  private pipelines: Pipelines;
  /** Kept for the program: see `src/backends/skeletons/gpu/residency.ts`. */
  private roundTrips = 0;
  /** The vectors that have a buffer, and the run in which each got it. */
  private readonly residents = new Map<Vector, number>();
  private runs = 0;
  private readonly shaders: Shader[] = [];
  /** Those of the short vectors on the device that were written last. */
  private recent: Vector[] = [];

  constructor(
    tables: Tables,
    io: Io,
    private readonly device: GPUDevice,
  ) {
    super(tables, io);
    this.queue = new Queue(device);
    this.pipelines = new Pipelines(device, this.queue.memory.pieceWords, this.shaders);
  }

  /** Runs the program's main function, and waits until the device has finished too. */
  async run(main: Frame): Promise<void> {
    this.runs++;
    this.queue.watchForErrors();
    try {
      const calls = this.schedule(main);
      for (let step = calls.next(); !step.done;) step = calls.next(await step.value);
      await this.settle();
    } catch (error) {
      // What outlives a failed run was there before it, on one side or the other.
      for (const [vector, run] of this.residents) if (run === this.runs) this.dropStorage(vector);
      this.queue.reset();
      throw error instanceof DeviceError ? this.failure(-1, error.message) : error;
    } finally {
      void this.queue.stopWatching();
      await this.pipelines.finish();
    }
  }

  /** Names the shaders of a unit, so that they can be compiled ahead. */
  expect(shaders: readonly Shader[]): void {
    for (const shader of shaders) this.shaders.push(shader);
  }

  get isLost(): boolean {
    return this.queue.isLost;
  }

  /** Gives the ports' vectors a copy on the host, which outlives the device. */
  async backUp(): Promise<void> {
    this.queue.watchForErrors();
    try {
      await this.settle(...this.residents.keys());
    } catch (error) {
      throw error instanceof DeviceError ? this.failure(-1, error.message) : error;
    } finally {
      void this.queue.stopWatching();
    }
  }

  /** Puts a sequence in its three ports, with a copy on the device of the caller's elements. */
  async takeIn({ port, buffer, length, element }: ArrayInput): Promise<void> {
    const vector = new Vector(length, element.kind === "float" ? element.precision : "i32");
    [0, length, vector].forEach((leaf, k) => this.export(port + k, leaf));
    this.release(vector);
    const refusal = await this.queue.copyFromCaller(
      this.onDevice(vector, true),
      buffer,
      vector.words(),
    );
    if (refusal) throw new NeslError("argument", `a GPUBuffer cannot be read: ${refusal.message}`);
  }

  /** So that `bufferAt` will find the vector in the port, once the run has ended. */
  putOnDevice(port: number): void {
    const vector = this.peek(port);
    if (!(vector instanceof Vector) || vector.storage) return;
    this.onDevice(vector, false);
    this.queue.isBusy = true;
  }

  bufferAt(port: number): GPUBuffer | undefined {
    const vector = this.peek(port);
    return vector instanceof Vector && vector.storage?.length === 1 ? vector.storage[0] : undefined;
  }

  /** Goes on with another device, from the copies on the host. */
  moveTo(device: GPUDevice): void {
    this.close();
    this.queue = new Queue(device);
    this.pipelines = new Pipelines(device, this.queue.memory.pieceWords, this.shaders);
  }

  /** Destroys all the buffers. The device is left to its owner. */
  close(): void {
    for (const vector of this.residents.keys()) this.dropStorage(vector);
    this.queue.close();
  }

  allocate(length: number, type: ElementType): Vector {
    return new Vector(length, type);
  }

  literal(values: ArrayLike<number>, type: ElementType): Vector {
    const vector = new Vector(values.length, type);
    this.elements(vector, true).set(values);
    return vector;
  }

  retain(vector: Vector): Vector {
    vector.references++;
    return vector;
  }

  release(vector: Vector): void {
    if (--vector.references > 0) return;
    this.dropStorage(vector);
    this.dropData(vector);
  }

  length(vector: Vector): number {
    return vector.length;
  }

  own(vector: Vector, start: number, count: number): Vector {
    return vector.references === 1 && start === 0 ? vector : this.move(vector, start, count);
  }

  truncate(vector: Vector, count: number): Vector {
    if (vector.length > ELEMENTS_PER_TRIP && count < vector.length / 4)
      return this.move(vector, 0, count);
    vector.length = count;
    return vector;
  }

  copy(to: Vector, at: number, from: Vector, start: number, count: number): void {
    if (count === 0) return;
    if (from.data && !to.storage && (!from.storage || to.length <= ELEMENTS_PER_TRIP)) {
      this.elements(to, true).set(from.data.subarray(start, start + count), at);
    } else {
      this.queue.copy(
        this.onDevice(to, true),
        to.words(at),
        this.onDevice(from, false),
        to.words(start),
        to.words(count),
      );
    }
  }

  /** About how many the device runs at once. On SwiftShader, more than its cores made calls four times slower. */
  resident_workgroups(): number {
    return isSoftware(this.device.adapterInfo) ? 2 : 1024;
  }

  room(): number {
    return this.queue.memory.room;
  }

  limit_memory(kibibytes: number): void {
    this.queue.memory.limit = 1024 * kibibytes;
  }

  clear(vector: Vector): void {
    this.queue.clear(this.onDevice(vector, true));
  }

  /** How many elements are only on the device, counting at least one for each such vector. */
  remote_elements(...vectors: Vector[]): number {
    const total = vectors.reduce((sum, v) => sum + (v.isRemote ? Math.max(v.length, 1) : 0), 0);
    return Math.min(total, 2 ** 31 - 1);
  }

  round_trips(): number {
    return this.roundTrips;
  }

  set_round_trips(trips: number): void {
    this.roundTrips = trips;
  }

  /** For a kernel on the host. One with no work is given nothing of a vector that is on the device. */
  elements(vector: Vector, forWriting: boolean): Elements {
    if (vector.isRemote) return this.newElements(0, vector.type);
    if (forWriting) this.dropStorage(vector);
    return vector.data ?? this.setData(vector, this.newElements(vector.length, vector.type));
  }

  launch(
    shader: Shader,
    blocks: number,
    args: readonly (number | Vector)[],
  ): Promise<void> | undefined {
    const lengths = args.map((arg) => (arg instanceof Vector ? arg.words() : 0));
    const pipeline = this.pipelines.for(shader, lengths);
    const { compiled } = pipeline;
    if (compiled.pipeline)
      return void this.dispatch(compiled.pipeline, pipeline, shader, blocks, args);
    return this.queue.waitFor(compiled.ready).then(async () => {
      if (compiled.pipeline)
        return this.dispatch(compiled.pipeline, pipeline, shader, blocks, args);
      // The error scopes, or the loss of the device, may say more.
      await this.read([]);
      throw new DeviceError(`the device's driver failed: ${compiled.refusal?.message}`);
    });
  }

  private dispatch(
    ready: GPUComputePipeline,
    pipeline: Pipeline,
    shader: Shader,
    blocks: number,
    args: readonly (number | Vector)[],
  ): void {
    // A scalar is passed as itself, and a vector as where it starts in its binding.
    const words = args.map((arg, k) => {
      const { kind } = shader.params[k];
      if (arg instanceof Vector) return [0];
      return kind === "double"
        ? [this.low_bits(arg), this.high_bits(arg)]
        : [kind === "float" ? this.float_bits(arg) : arg];
    });
    const bindings = pipeline.bindings.map((binding) => ({
      members: binding.args.flatMap((k) => (args[k] instanceof Vector ? { k, v: args[k] } : [])),
      writes: binding.access !== "read",
    }));
    const storages = bindings.map(({ members, writes }) => {
      if (members.length === 1) return this.onDevice(members[0].v, writes);
      const shared = this.queue.memory.take(members.reduce((sum, { v }) => sum + v.words(), 0));
      let at = 0;
      for (const { k, v } of members) {
        if (v.data ?? v.storage) this.queue.copy(shared, at, this.onDevice(v, false), 0, v.words());
        words[k] = [at];
        at += v.words();
      }
      return shared;
    });
    const buffers = storages.flatMap((storage, b) => storage.slice(0, pipeline.bindings[b].pieces));
    this.queue.dispatch(
      ready,
      pipeline,
      blocks,
      new Int32Array([blocks, 2, ...words.flat()]),
      buffers,
    );
    this.stats.dispatches++;
    bindings.forEach(({ members, writes }, b) => {
      if (members.length === 1) return;
      for (const { k, v } of writes ? members : [])
        this.queue.copy(this.onDevice(v, true), 0, storages[b], words[k][0], v.words());
      this.queue.memory.giveBack(storages[b]);
    });
  }

  /** One element, for the host. */
  fetch(vector: Vector, index: number): number | Promise<number> {
    const { data, storage, type } = vector;
    if (data) return data[index];
    if (!storage || vector.length <= BROUGHT_ALONG.length)
      return this.settle(vector).then(() => this.elements(vector, false)[index]);
    const word = { storage, start: vector.words(index), count: vector.words(1) };
    return this.read([word]).then(([bytes]) => new ARRAYS[type](bytes)[0]);
  }

  /** Brings the vectors to the host in one read-back, if any is not there. */
  download(...vectors: Vector[]): Promise<void> | undefined {
    return vectors.some((vector) => vector.isRemote) ? this.settle(...vectors) : undefined;
  }

  async print(text: Vector, start: number, count: number): Promise<void> {
    await this.settle(text);
    this.writeText(this.elements(text, false), start, count);
  }

  async error(site: number, text: Vector, start: number, count: number): Promise<never> {
    await this.settle(text);
    this.throwError(site, this.elements(text, false), start, count);
  }

  async echo(format: string, leaves: readonly (number | Vector)[]): Promise<void> {
    await this.settle(...leaves.filter((leaf) => leaf instanceof Vector));
    const values = leaves.map((x) => (x instanceof Vector ? this.elements(x, false) : x));
    this.writeValue(format, values);
  }

  async system(requests: Vector, start: number, count: number): Promise<Vector> {
    await this.settle(requests);
    const replies = this.serve(this.elements(requests, false), start, count);
    const vector = this.allocate(replies.length, "i32");
    replies.copyTo(this.elements(vector, true));
    await this.io.screen?.pause?.();
    return vector;
  }

  async clock(): Promise<number> {
    await this.settle();
    return this.readClock();
  }

  protected override newRecorder(): Recorder {
    return this.queue.record();
  }

  /** Waits for the device, reports any failure on it, and brings these vectors to the host. */
  private async settle(...needed: Vector[]): Promise<void> {
    if (!needed.some((vector) => vector.isRemote) && !this.queue.isBusy) return;
    const remote = [...new Set([...needed, ...this.recent.splice(0)])].filter(
      (vector) => vector.isRemote,
    );
    const contents = await this.read(
      remote.map((v) => ({ storage: this.onDevice(v, false), start: 0, count: v.words() })),
    );
    remote.forEach((vector, k) => this.setData(vector, new ARRAYS[vector.type](contents[k])));
  }

  private async read(sources: readonly Words[]): Promise<ArrayBuffer[]> {
    this.stats.readbacks++;
    const [record, ...contents] = await this.queue.read(sources);
    const [failures, site, message, first, second] = new Int32Array(record);
    if (failures !== 0 && message === LOOPS_CUT_SHORT)
      throw new DeviceError("the device's driver ended a long loop before it had finished");
    if (failures !== 0) this.fail(site, message, first, second);
    return contents;
  }

  private move(vector: Vector, start: number, count: number): Vector {
    const fresh = new Vector(count, vector.type);
    this.copy(fresh, 0, vector, start, count);
    this.release(vector);
    return fresh;
  }

  private onDevice(vector: Vector, forWriting: boolean): Storage {
    if (!vector.storage) {
      vector.storage = this.queue.memory.take(vector.words());
      this.account(bytesOf(vector.storage));
      this.residents.set(vector, this.runs);
      if (vector.data) this.queue.upload(vector.storage, vector.data.subarray(0, vector.length));
    }
    if (forWriting) this.dropData(vector);
    if (forWriting && vector.length <= BROUGHT_ALONG.length)
      this.recent = [
        ...this.recent.filter((other) => other !== vector && other.isRemote),
        vector,
      ].slice(-BROUGHT_ALONG.vectors);
    return vector.storage;
  }

  private setData(vector: Vector, data: Elements): Elements {
    this.account(data.byteLength);
    return (vector.data = data);
  }

  private dropData(vector: Vector): void {
    this.account(-(vector.data?.byteLength ?? 0));
    vector.data = undefined;
  }

  private dropStorage(vector: Vector): void {
    if (!vector.storage) return;
    this.account(-bytesOf(vector.storage));
    this.queue.memory.giveBack(vector.storage);
    this.residents.delete(vector);
    vector.storage = undefined;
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
