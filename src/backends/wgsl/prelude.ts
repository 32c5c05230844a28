/**
 * The definitions of `runtime/webgpu/prelude/`, one to a paragraph, of which a shader gets those that it mentions.
 *
 *   fn neg_real(x: real) -> real       is      fn neg_f32(x: f32) -> f32    and    fn neg_f64(x: vec2u) -> vec2u
 *   f64(1.0 / 2)                       is      vec2u(0x0, 0x3fe00000)
 */
import basics from "../../../runtime/webgpu/prelude/basics.wgsl?raw";
import decimal from "../../../runtime/webgpu/prelude/decimal.wgsl?raw";
import elementary from "../../../runtime/webgpu/prelude/elementary.wgsl?raw";
import f32 from "../../../runtime/webgpu/prelude/f32.wgsl?raw";
import f64 from "../../../runtime/webgpu/prelude/f64.wgsl?raw";
import fast from "../../../runtime/webgpu/prelude/fast.wgsl?raw";
import real from "../../../runtime/webgpu/prelude/real.wgsl?raw";
import wide from "../../../runtime/webgpu/prelude/wide.wgsl?raw";
import { FLOATS } from "../../ir/scalar-types.ts";
import { lookup } from "../../ir/traverse.ts";

/** The type that stands for an `f64`. */
export const DOUBLE = "vec2u";

export function doubleText(value: number): string {
  const words = [...new Uint32Array(Float64Array.of(value).buffer)];
  return `${DOUBLE}(${words.map((word) => `0x${word.toString(16)}`).join(", ")} /* ${value} */)`;
}

const DEFINITIONS = parseDefinitions();

function parseDefinitions(): ReadonlyMap<string, string> {
  const generic = [real, elementary, decimal].flatMap((text) =>
    FLOATS.map((type) => text.replace(/(?<![a-z])real\b|(?<=_)real(?=_)/g, type)),
  );
  const paragraphs = [basics, wide, f32, fast, f64, ...generic]
    .join("\n")
    // A shader stands in a template literal.
    .replaceAll("`", "")
    .replace(/\bf64\(([-\d.e]+)(?: \/ (\d+))?\)/g, (_, above: string, below = "1") =>
      doubleText(Number(above) / Number(below)),
    )
    .replace(/\bf64\b/g, DOUBLE)
    .split("\n\n");
  const named = paragraphs.flatMap((text) => {
    const name = /^(?:fn|const|struct|alias) (\w+)/m.exec(text)?.[1];
    return name ? [[name, text.trim()] as const] : [];
  });
  return new Map(named);
}

export function isDefined(name: string): boolean {
  return DEFINITIONS.has(name);
}

/** The definitions that the code mentions, and those that they do. */
export function definitionsFor(code: string): string[] {
  const texts = new Set([code]);
  for (const text of texts)
    for (const word of text.replace(/\/\/.*/g, "").match(/\w+/g) ?? [])
      if (isDefined(word)) texts.add(lookup(DEFINITIONS, word));
  return [...texts].slice(1);
}
