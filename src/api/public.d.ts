/** All that `import ... from "nessie-ts"` gives. docs/embedding.md is the manual. */

/** An argument. An array stands for a sequence or a tuple, and a string for `[char]` or a char. */
export type Argument = number | bigint | boolean | string | ArrayLike<Argument>;

/** A result. `[int]`, `[long]` and `[float]` are typed arrays; other sequences, and tuples, are arrays. */
export type Value =
  | number
  | bigint
  | boolean
  | string
  | Int32Array
  | BigInt64Array
  | Float32Array
  | Float64Array
  | Value[];

/** A result that stays where the program runs, until it is disposed of. */
export interface Handle<Held extends Value = Value> {
  /** A copy of the value. */
  read(): Promise<Held>;
  /** Frees the value, once the calls made so far have ended. */
  dispose(): void;
  /** That of a sequence. */
  readonly length: number | undefined;
  /** On `webgpu`, of a flat sequence: its elements come first in this. Only read it. */
  readonly buffer: Buffer;
}

/** A whole argument may also be a handle, and on `webgpu` a buffer or its first elements. */
export type Operand =
  Argument | Handle | Buffer | { readonly buffer: Buffer; readonly length: number };

export interface Options {
  /** `js` by default. `cpu` needs Node and a C compiler. None falls back on another. */
  readonly backend?: "js" | "cpu" | "webgpu";
  /** For `webgpu`: your own device, which is never destroyed. Otherwise one is requested. */
  readonly device?: Device;
  /** The width of `float`: 64 by default, but 32 on `webgpu`, which has to emulate 64. */
  readonly float?: 32 | 64;
  /** Lets the back end fuse and reorder float arithmetic, and assume that it is finite. */
  readonly fastMath?: boolean;
  /** What errors call the source. */
  readonly file?: string;
  /** The texts that `load` can find, by path. In Node it goes on to the disk. */
  readonly files?: Readonly<Record<string, string>>;
  /** The seed of `rand`; 0 by default. */
  readonly seed?: number;
  /** Receives what the program prints, in place of the console. */
  readonly print?: (text: string) => void;
}

/** A place in the source, and what is said of it. */
export interface Remark {
  /** The message without the place. */
  readonly reason: string;
  readonly file: string;
  /** These count from 1. */
  readonly line: number;
  readonly column: number;
}

/** An error or a warning. */
export interface Problem extends Remark {
  readonly kind: NeslError["kind"] | "warning";
  /** The whole report, as the command line prints it. */
  readonly message: string;
  /** The other places that explain it, such as what fixed a type. */
  readonly related: readonly Remark[];
}

export interface Program {
  /** What is valid in the source, and probably a mistake. */
  readonly warnings: readonly Problem[];
  /**
   * Calls a function with one argument for each parameter. Calls run in the order in which they are
   * made. The arguments decide the types of a polymorphic function, unless the name does: `sum:float`.
   */
  call<Result extends Value = Value>(name: string, ...args: readonly Operand[]): Promise<Result>;
  /** As `call`, but the result is not copied out. */
  keep<Result extends Value = Value>(
    name: string,
    ...args: readonly Operand[]
  ): Promise<Handle<Result>>;
  /** Frees everything, once the calls made so far have ended. */
  dispose(): Promise<void>;
}

/** Checks a program and runs its top-level statements. Their values are not printed. */
export function compile(source: string, options?: Options): Promise<Program>;

/** Its `message` is the whole report, with the line of source if there is one. */
export class NeslError extends Error {
  private constructor();
  readonly kind: "syntax" | "name" | "type" | "runtime" | "argument" | "unavailable" | "internal";
  /** The message without the place. */
  readonly reason: string;
  readonly file: string | undefined;
  /** These count from 1. */
  readonly line: number | undefined;
  readonly column: number | undefined;
  /** Where `compile` refuses a program: all its errors, of which the fields above are the first. */
  readonly errors?: readonly Problem[];
  readonly warnings?: readonly Problem[];
}

/** `GPUDevice`, for those whose TypeScript knows it. */
type Device = typeof globalThis extends { GPUDevice: { prototype: infer Known } } ? Known : object;

type Buffer = typeof globalThis extends { GPUBuffer: { prototype: infer Known } } ? Known : never;

export {};
