// Only checked, against the declarations of the package and of compiled modules.
import { compile, NeslError, type Argument, type Options, type Program, type Value } from "nessie-ts";
import * as js from "../library.mjs";
import * as wgsl from "../library.wgsl.mjs";

const print = (text: string): void => void text;
const options: Options = { backend: "cpu", float: 32, file: "a", files: { b: "" }, seed: 1, print };
const program: Program = await compile("", options);
await Promise.all([compile(""), compile("", { backend: "js", float: 64 }), compile("", { backend: "webgpu", device: {} })]);
const args: Argument[] = [1, 2n, true, "text", [[1.5], ["a"]], new Uint8Array(1)];
export const value: Value = await program.call("f", ...args);
export const ints: Int32Array = await program.call<Int32Array>("f");
export const values: Value[] = [1, true, "a", ints, new Float32Array(1), new Float64Array(1), [[1]]];
export const ended: Promise<void> = program.dispose();
// @ts-expect-error An object is no argument.
void program.call("f", { x: 1 });

type Report = [string, string, string | undefined, number | undefined, number | undefined];
export function report(error: unknown): Report | undefined {
  if (error instanceof NeslError || error instanceof js.NeslError || error instanceof wgsl.NeslError)
    return [error.message, error.reason, error.file, error.line, error.column];
}
export const kinds: NeslError["kind"][] = ["syntax", "name", "type", "runtime", "argument", "unavailable", "internal"];
export const moduleKinds: wgsl.NeslError["kind"][] = ["runtime", "argument", "unavailable"];

const onJs: js.Functions = js.load({ seed: 1, print } satisfies js.Options);
export const scalars: [number, number, boolean, string] = onJs.scalars(1, 0.5, true, "a");
export const totals: Int32Array = js.load().totals_int([[1], ints]);
export const product: Float64Array = onJs.times([[[0, 1.5]]], [1]);
export const words: [string, boolean][] = onJs.words("a");
export const swapped: [number, number] = onJs.swap([1, 2]);
onJs.dispose();
// @ts-expect-error Rows are sequences.
onJs.totals_int([1]);

const onGpu: wgsl.Functions = await wgsl.load({ device: {}, seed: 1, print } satisfies wgsl.Options);
export const later: Promise<Float32Array> = onGpu.totals_float([[1.5]]);
export const flipped: Promise<[boolean, number]> = (await wgsl.load()).flip(1, true);
export const disposed: Promise<void> = onGpu.dispose();
// @ts-expect-error Text is a string.
void onGpu.words(1);
