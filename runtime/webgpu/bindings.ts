/**
 * Gives a shader's vectors their bindings, and declares those. The compiler cannot know how many buffers a device
 * binds, or how long each may be.
 *
 *   too many vectors:     xs[i]   becomes   shared0[params.xs + i]      they are copied side by side
 *   too long a vector:    xs[i]   becomes   xs_load(i)                  which chooses among xs_0, xs_1, ...
 */
import { DeviceError } from "./memory.ts";

export type Access = "read" | "write" | "atomic";

/** The fields of the uniform parameters that each kind of scalar takes. A vector takes an int. */
const FIELDS = { int: [": i32"], float: [": f32"], double: ["_low: u32", "_high: u32"] };

type ScalarKind = keyof typeof FIELDS;

function isScalar(kind: string): kind is ScalarKind {
  return kind in FIELDS;
}

export interface Shader {
  /** Defines `run(block, lane, team_size)`, in which each vector is an array of i32. */
  readonly code: string;
  /** A `thread` runs four blocks, and `run` is given the number of its workgroup. */
  readonly team: "workgroup" | "subgroup" | "thread";
  readonly workgroupSize: number;
  /** A bool is passed as an int. */
  readonly params: readonly {
    readonly name: string;
    readonly kind: ScalarKind | Access;
    /** The vector is an array of vec4i instead. Shaders that may share bindings have none. */
    readonly asVec4?: boolean;
  }[];
}

/** One array, of one or more buffers, and the arguments that a launch must lay side by side in it. */
export interface Binding {
  readonly args: readonly number[];
  readonly access: Access;
  readonly pieces: number;
}

/** The words of each argument, and what the device allows. */
export interface Sizes {
  readonly lengths: readonly number[];
  readonly pieceWords: number;
  readonly buffers: number;
}

export function wordsOf({ args }: Pick<Binding, "args">, { lengths }: Sizes): number {
  return args.reduce((sum, k) => sum + (lengths.at(k) ?? 0), 0);
}

export function piecesOf(binding: Pick<Binding, "args">, sizes: Sizes): number {
  return Math.max(1, Math.ceil(wordsOf(binding, sizes) / sizes.pieceWords));
}

/** Sharing a binding costs a copy, so the shortest vectors share. */
export function assignBindings({ params }: Shader, sizes: Sizes): Binding[] {
  const binding = (args: number[], access: Access): Binding => ({
    args,
    access,
    pieces: piecesOf({ args }, sizes),
  });
  let bindings = params.flatMap(({ kind }, k) => (isScalar(kind) ? [] : binding([k], kind)));
  while (bindings.reduce((sum, { pieces }) => sum + pieces, 0) > sizes.buffers) {
    const lightest = bindings
      .filter(({ args }) => !params[args[0]].asVec4)
      .sort((a, b) => wordsOf(a, sizes) - wordsOf(b, sizes));
    const second = lightest.find((b, k) => lightest.findIndex((a) => a.access === b.access) < k);
    if (!second) {
      const mebibytes = (words: number): number => Math.ceil(words / 2 ** 18);
      const needed = mebibytes(sizes.lengths.reduce((a, b) => a + b));
      throw new DeviceError(
        `the vectors of one kernel take ${needed} MiB, and the device binds only ${sizes.buffers} buffers of ${mebibytes(sizes.pieceWords)} MiB at once`,
      );
    }
    const [first] = lightest.filter(({ access }) => access === second.access);
    bindings = [
      ...bindings.filter((b) => b !== first && b !== second),
      binding([...first.args, ...second.args], first.access),
    ];
  }
  return bindings;
}

/** The shader's code with its resources declared. Binding 0 is the parameters, and 1 the failure record. */
export function bind(
  { code, params, workgroupSize }: Shader,
  bindings: readonly Binding[],
  pieceWords: number,
): string {
  const fields = params.flatMap(({ name, kind }) =>
    FIELDS[isScalar(kind) ? kind : "int"].map((field) => name + field),
  );
  let [text, number] = [code, 2];
  const arrays = bindings.flatMap(({ args, access, pieces }, b) => {
    const names = args.map((k) => params[k].name);
    const array = names.length > 1 ? `shared${b}` : names[0];
    if (names.length > 1)
      text = text.replace(/(\w+)\[/g, (all, name: string) =>
        names.includes(name) ? `${array}[params.${name} + ` : all,
      );
    const element = params[args[0]].asVec4 ? "vec4i" : "i32";
    if (pieces > 1)
      text = spanning(text, {
        array,
        element,
        pieces,
        length: pieceWords / (element === "i32" ? 1 : 4),
      });
    const type = `array<${access === "atomic" ? "atomic<i32>" : element}>`;
    return Array.from({ length: pieces }, (_, k) => {
      const name = pieces > 1 ? `${array}_${k}` : array;
      return `@group(0) @binding(${number++}) var<storage, ${access === "read" ? "read" : "read_write"}> ${name}: ${type};`;
    });
  });
  return [
    `const WORKGROUP_SIZE = ${workgroupSize};`,
    `struct Params { ${["blocks: i32", "two: i32", ...fields].join(", ")} }`,
    "struct Failure { count: atomic<i32>, report: array<i32, 4> }",
    "@group(0) @binding(0) var<uniform> params: Params;",
    "@group(0) @binding(1) var<storage, read_write> failure: Failure;",
    ...arrays,
    text,
  ].join("\n");
}

/** WGSL cannot choose among pointers, so each kind of access becomes a function. `length` is that of a piece. */
function spanning(
  code: string,
  {
    array,
    element,
    pieces,
    length,
  }: { array: string; element: string; pieces: number; length: number },
): string {
  const functions = new Map<string, string>();
  const use = (kind: string, signature: string, access: (cell: string) => string): string => {
    const cases = Array.from(
      { length: pieces },
      (_, k) => `${k ? `case ${k}` : "default"} { ${access(`${array}_${k}[i % ${length}]`)}; }`,
    );
    functions.set(
      kind,
      `fn ${array}_${kind}${signature} { switch i / ${length} { ${cases.join(" ")} } }`,
    );
    return `${array}_${kind}`;
  };
  let text = code;
  // From the end, so that an access inside another's index is rewritten first.
  for (const { index: start } of [...code.matchAll(new RegExp(`\\b${array}\\[`, "g"))].reverse()) {
    const open = start + array.length;
    let close = open;
    for (let depth = 1; depth > 0;)
      depth += text[++close] === "[" ? 1 : text[close] === "]" ? -1 : 0;
    const [before, index, after] = [
      text.slice(0, start),
      text.slice(open + 1, close),
      text.slice(close + 1),
    ];
    const [call = "", atomic = ""] = /(atomic\w+)\(&$/.exec(before.slice(-20)) ?? [];
    const [assignment = "", value = ""] = /^ = ([^;]*)/.exec(after) ?? [];
    if (atomic) {
      const [param, arg] = atomic === "atomicLoad" ? ["", ""] : [", x: i32", ", x"];
      const [result, gives] = atomic === "atomicStore" ? ["", ""] : [" -> i32", "return "];
      const name = use(
        atomic,
        `(i: i32${param})${result}`,
        (cell) => `${gives}${atomic}(&${cell}${arg})`,
      );
      text = `${before.slice(0, -call.length)}${name}(${index}${after}`;
    } else if (assignment) {
      const name = use("store", `(i: i32, x: ${element})`, (cell) => `${cell} = x`);
      text = `${before}${name}(${index}, ${value})${after.slice(assignment.length)}`;
    } else {
      text = `${before}${use("load", `(i: i32) -> ${element}`, (cell) => `return ${cell}`)}(${index})${after}`;
    }
  }
  return [text, ...functions.values()].join("\n");
}
