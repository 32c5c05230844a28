/** What a running program needs wherever its vectors are: text, the clock, counts and failure. */
import type { ColumnLeaf } from "./columns.ts";
import { echoText, type Leaf } from "./echo.ts";
import { ARRAYS, elementTypeOf, type Elements, type ElementType } from "./elements.ts";
import { decimalDigits, decimalExponent, fromDecimal } from "./float-text.ts";
import { longOf, withLongsJoined, wordsOf } from "./longs.ts";
import { Recorder, type Timings } from "./profile.ts";
import { SystemCalls, type Io, type Replies } from "./system.ts";

export type { Io };

/** Three views of eight little-endian bytes. As constants they cost a sort's loops no checks. */
const WORDS = new Int32Array(2);
const F32 = new Float32Array(WORDS.buffer);
const F64 = new Float64Array(WORDS.buffer);

/** What the compiler tells the runtime about a program. */
export interface Tables {
  /** The text before and after the message of an error at each site. */
  readonly sites: readonly (readonly [string, string])[];
  /** In these, the characters 1 and 2 stand for the details of a failure, and 3 for both as a long. */
  readonly messages: readonly string[];
}

export interface Stats {
  kernels: number;
  dispatches: number;
  readbacks: number;
  peakBytes: number;
  /** Of a program that was compiled for profiling, once it has run a kernel. */
  timings?: Timings;
}

/** A run-time error of the NESL program. The message is the whole report. */
export class RuntimeFailure extends Error {}

/** A suspended call. It yields the calls, and the promises, that it waits for. */
export type Frame = Generator<unknown, unknown, unknown>;

const DEEPEST_RECURSION = 2097152;

export abstract class RuntimeBase<Vector extends object> {
  readonly stats: Stats = { kernels: 0, dispatches: 0, readbacks: 0, peakBytes: 0 };
  readonly decimal_digits = decimalDigits;
  readonly decimal_exponent = decimalExponent;
  readonly from_decimal = fromDecimal;
  private readonly ports = new Map<number, number | Vector>();
  private systemCalls?: SystemCalls;
  private recorder: Recorder | undefined;
  private liveBytes = 0;
  private statement = -1;
  private recursionSite = -1;
  private nanoseconds = 0;

  constructor(
    /** Those of the unit that is running. */
    public tables: Tables,
    protected readonly io: Io,
  ) {}

  abstract retain(vector: Vector): Vector;
  abstract release(vector: Vector): void;
  abstract literal(values: ArrayLike<number>, type: ElementType): Vector;

  /** What a port holds. */
  peek(port: number): number | Vector {
    return this.ports.get(port) ?? 0;
  }

  /** The same, but of a vector it is a new reference. */
  import(port: number): number | Vector {
    const value = this.peek(port);
    return typeof value === "number" ? value : this.retain(value);
  }

  /** A port keeps a reference of its own. */
  export(port: number, value: number | Vector): void {
    const old = this.ports.get(port) ?? 0;
    this.ports.set(port, typeof value === "number" ? value : this.retain(value));
    if (typeof old !== "number") this.release(old);
  }

  /** Like `literal`, for an array that its owner gives up. */
  protected adopt(values: Elements, type: ElementType): Vector {
    return this.literal(values, type);
  }

  /** Puts the leaves of a caller's value in the ports from `first` on. */
  supply(first: number, leaves: readonly ColumnLeaf[], how: "literal" | "adopt" = "literal"): void {
    const split = (leaf: ColumnLeaf): (number | Elements)[] =>
      typeof leaf === "bigint" || leaf instanceof BigInt64Array ? wordsOf(leaf) : [leaf];
    leaves.flatMap(split).forEach((leaf, k) => {
      const value = typeof leaf === "number" ? leaf : this[how](leaf, elementTypeOf(leaf));
      this.export(first + k, value);
      if (typeof value !== "number") this.release(value);
    });
  }

  count_kernel(): void {
    this.stats.kernels++;
  }

  /** These two stand around each kernel of a program that is profiled. */
  begin_kernel(kernel: number): void {
    this.recorder ??= this.newRecorder();
    this.stats.timings = this.recorder.timings;
    this.recorder.begin(kernel);
  }

  end_kernel(kernel: number, positions: number, segments: number): void {
    this.recorder?.end(kernel, positions, segments);
  }

  /** Names the top-level statement that is running, for errors that have no better site. */
  at_statement(site: number): void {
    this.statement = site;
  }

  fail(site: number, message: number, first = 0, second = 0): never {
    const text = this.tables.messages[message]
      .replaceAll("\x01", `${first}`)
      .replaceAll("\x02", `${second}`)
      .replaceAll("\x03", `${longOf(first, second)}`);
    throw this.failure(site, text);
  }

  failure(site: number, message: string): RuntimeFailure {
    const [before, after] = this.tables.sites[site < 0 ? this.statement : site] ?? [
      "error: ",
      "\n",
    ];
    return new RuntimeFailure(before + message + after);
  }

  float_bits(x: number): number {
    F32[0] = x;
    return WORDS[0];
  }

  low_bits(x: number): number {
    F64[0] = x;
    return WORDS[0];
  }

  high_bits(x: number): number {
    F64[0] = x;
    return WORDS[1];
  }

  popcount(x: number): number {
    const pairs = x - ((x >>> 1) & 0x55555555);
    const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
    return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }

  /** The nanoseconds of the last reading of the clock. */
  clock_fraction(): number {
    return this.nanoseconds;
  }

  /** Marks a call that may nest without bound. It is yielded to the driver, which has a deep stack. */
  recurse(site: number, frame: Frame): Frame {
    this.recursionSite = site;
    return frame;
  }

  /** Runs a call to its end. It yields only the promises that somebody must await for it. */
  *schedule(root: Frame): Generator<Promise<unknown>, unknown, unknown> {
    const stack = [root];
    let value: unknown;
    while (stack.length > 0) {
      const step = stack[stack.length - 1].next(value);
      value = step.value;
      if (step.done) stack.pop();
      else if (value instanceof Promise) value = yield value;
      else if (isFrame(value) && stack.push(value) > DEEPEST_RECURSION) {
        const message = `recursion is too deep: ${DEEPEST_RECURSION} calls have not returned`;
        throw this.failure(this.recursionSite, message);
      }
    }
    return value;
  }

  protected newRecorder(): Recorder {
    return new Recorder();
  }

  protected readClock(): number {
    const milliseconds = performance.now();
    this.nanoseconds = Math.floor((milliseconds % 1000) * 1e6);
    return Math.floor(milliseconds / 1000);
  }

  protected account(bytes: number): void {
    this.liveBytes += bytes;
    if (this.liveBytes > this.stats.peakBytes) this.stats.peakBytes = this.liveBytes;
  }

  protected newElements(length: number, type: ElementType): Elements {
    try {
      return new ARRAYS[type](length);
    } catch {
      throw this.failure(-1, `out of memory: could not allocate ${length} elements`);
    }
  }

  protected writeText(text: Elements, start: number, count: number): void {
    this.io.write(new Uint8Array(text.subarray(start, start + count)));
  }

  protected serve(requests: Elements, start: number, count: number): Replies {
    this.systemCalls ??= new SystemCalls(this.io);
    return this.systemCalls.serve(requests.subarray(start, start + count) as Int32Array);
  }

  protected throwError(site: number, text: Elements, start: number, count: number): never {
    throw this.failure(
      site,
      new TextDecoder().decode(new Uint8Array(text.subarray(start, start + count))),
    );
  }

  protected writeValue(format: string, leaves: readonly Leaf[]): void {
    const value = withLongsJoined({ format, leaves });
    if (this.io.echo) this.io.echo(value);
    else echoText(value.format, value.leaves, (bytes) => this.io.write(bytes));
  }
}

function isFrame(value: unknown): value is Frame {
  return typeof value === "object" && value !== null && "next" in value;
}
