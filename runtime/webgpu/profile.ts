/** Times kernels on the device: each launch gets compute passes of its own, between two timestamps. */
import { DEVICE, Recorder } from "../js/profile.ts";
import { USAGE } from "./memory.ts";

const MAP_READ = 1;
const PASSES_PER_BATCH = 256;
const BYTES_PER_PASS = 16;

export class DeviceRecorder extends Recorder {
  private readonly queries?: { set: GPUQuerySet; resolved: GPUBuffer };
  /** The launch that has begun, and whether it has dispatched anything. */
  private current?: { kernel: number; onDevice: boolean };
  /** The kernel of each timed pass in the open batch. */
  private passes: number[] = [];
  private readonly submitted: { passes: number[]; inbox: GPUBuffer; at: number }[] = [];
  /** A timestamp, and the host's time that it is taken to be. */
  private anchor?: { stamp: bigint; at: number };

  constructor(
    private readonly device: GPUDevice,
    private readonly endPass: () => void,
  ) {
    super();
    if (!device.features.has("timestamp-query")) return;
    const size = BYTES_PER_PASS * PASSES_PER_BATCH;
    this.queries = {
      set: device.createQuerySet({ type: "timestamp", count: 2 * PASSES_PER_BATCH }),
      resolved: device.createBuffer({ size, usage: USAGE.queryResolve | USAGE.copySource }),
    };
  }

  /** Whether the batch must be submitted before another pass can be timed. */
  get isFull(): boolean {
    return this.passes.length === PASSES_PER_BATCH;
  }

  override begin(kernel: number): void {
    this.endPass();
    this.current = { kernel, onDevice: false };
    super.begin(kernel);
  }

  override end(kernel: number, positions: number, segments: number): void {
    this.endPass();
    super.end(kernel, positions, segments, this.current?.onDevice);
    this.current = undefined;
  }

  describePass(): GPUComputePassDescriptor | undefined {
    const { current, queries } = this;
    if (!current) return undefined;
    current.onDevice = true;
    if (!queries) return void (this.timings.untimed = true);
    const index = 2 * (this.passes.push(current.kernel) - 1);
    const writes = { beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
    return { timestampWrites: { querySet: queries.set, ...writes } };
  }

  /** Ends a batch with the commands that save its timestamps. */
  save(encoder: GPUCommandEncoder): void {
    const { passes, queries } = this;
    if (!queries || passes.length === 0) return;
    const size = BYTES_PER_PASS * passes.length;
    const inbox = this.device.createBuffer({ size, usage: USAGE.mapRead | USAGE.copyTarget });
    encoder.resolveQuerySet(queries.set, 0, 2 * passes.length, queries.resolved, 0);
    encoder.copyBufferToBuffer(queries.resolved, 0, inbox, 0, size);
    this.submitted.push({ passes, inbox, at: this.now() });
    this.passes = [];
  }

  /** Reads the timestamps of the batches that the host has waited for since `since`. */
  async collect(since: number): Promise<void> {
    for (const { passes, inbox, at } of this.submitted.splice(0)) {
      await inbox.mapAsync(MAP_READ);
      const stamps = new BigInt64Array(inbox.getMappedRange());
      const anchor = (this.anchor ??= { stamp: stamps[0], at });
      passes.forEach((kernel, k) => {
        const start = anchor.at + Number(stamps[2 * k] - anchor.stamp) / 1e9;
        // A device may reset its counter at any time.
        const seconds = Math.max(0, Number(stamps[2 * k + 1] - stamps[2 * k]) / 1e9);
        this.spent([kernel, DEVICE, start, seconds]);
      });
      inbox.destroy();
    }
    this.waited(this.now() - since);
  }
}
