/** Which of the runtime's headers generated code includes. */
import type { ImpProgram } from "../imp/ir.ts";

/** Headers that take long to compile, each with what shows that code needs it. */
export type OptionalHeaders = Readonly<Record<string, RegExp>>;

export function headersUsed(optional: OptionalHeaders, code: string): string[] {
  return Object.keys(optional).filter((path) => optional[path].test(code));
}

/** What has nothing to do with threads, and so serves CUDA too. */
export const SERIAL_HEADERS = ["c/core/stack.h", "c/io/text.h", "c/io/ports.h"];
export const OPTIONAL_SERIAL_HEADERS: OptionalHeaders = {
  "c/scalars/decimal.h": /\bdecimal_/,
  "c/io/system.h": /system_call\(/,
};

/** These are all inline, so the runtime's own unit does without them. */
const LANE_HEADERS: OptionalHeaders = {
  "c/lanes/bytes.h": /\bb_(i32|bool|WIDTH)\b/,
  "c/lanes/narrow.h": /\bn_(i32|bool|WIDTH)\b/,
  "c/lanes/wide.h": /\bw_(i32|bool|WIDTH)\b/,
  "c/lanes/exp-ln.h": /(exp|ln)_f64\(/,
};

const VECTOR_HEADERS = ["c/vectors/growing.h", "c/vectors/records.h"];
/** Those that have a part in the runtime's own unit. */
export const ALL_CPU_HEADERS = [
  ...SERIAL_HEADERS,
  ...VECTOR_HEADERS,
  ...Object.keys(OPTIONAL_SERIAL_HEADERS),
];

export function cpuHeaders(
  { profile }: ImpProgram,
  code: string,
  { lanes } = { lanes: true },
): string[] {
  return [
    ...SERIAL_HEADERS,
    ...VECTOR_HEADERS,
    ...headersUsed({ ...OPTIONAL_SERIAL_HEADERS, ...(lanes && LANE_HEADERS) }, code),
    ...(profile ? ["c/program/profile.h"] : []),
  ];
}

/** What must come before any header. */
export function settingsText({ fastMath }: ImpProgram): string {
  return fastMath ? "#define FAST_MATH\n" : "";
}

export function mainText(wrapper = ""): string {
  return `int main(int argc, char **argv) { return start(${wrapper ? `${wrapper}(&whole)` : "&whole"}, argc, argv); }\n`;
}
