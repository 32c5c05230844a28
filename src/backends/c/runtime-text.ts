/** The C runtime as one text, so that generated programs are self-contained. */
import base from "../../../runtime/c/base.h?raw";
import decimal from "../../../runtime/c/decimal.h?raw";
import echo from "../../../runtime/c/echo.h?raw";
import growing from "../../../runtime/c/growing.h?raw";
import avx512 from "../../../runtime/c/lanes/avx512.h?raw";
import expLn from "../../../runtime/c/lanes/exp-ln.h?raw";
import operations from "../../../runtime/c/lanes/operations.h?raw";
import plainMasks from "../../../runtime/c/lanes/plain-masks.h?raw";
import registers from "../../../runtime/c/lanes/registers.h?raw";
import transfers from "../../../runtime/c/lanes/transfers.h?raw";
import types from "../../../runtime/c/lanes/types.h?raw";
import memory from "../../../runtime/c/memory.h?raw";
import ports from "../../../runtime/c/ports.h?raw";
import profile from "../../../runtime/c/profile.h?raw";
import records from "../../../runtime/c/records.h?raw";
import scalars from "../../../runtime/c/scalars.h?raw";
import sort from "../../../runtime/c/sort.h?raw";
import start from "../../../runtime/c/start.h?raw";
import streams from "../../../runtime/c/streams.h?raw";
import system from "../../../runtime/c/system.h?raw";
import text from "../../../runtime/c/text.h?raw";
import threads from "../../../runtime/c/threads.h?raw";
import vectors from "../../../runtime/c/vectors.h?raw";

/** The ending of a program that is profiled. */
export const PROFILED_START = `${profile}\n${start}`;

/** A library has its own `ending`, in place of what starts a program. */
export function runtimeText(floatBits: 32 | 64, ending = start): string {
  const lanes = [types, avx512, plainMasks, operations, transfers].join("\n");
  const family = (prefix: string, bits: number): string =>
    `#define L(name) ${prefix}_##name\n#define LANE_BITS ${bits}\n${lanes}`;
  return [
    `#define FLOAT_BITS ${floatBits}`,
    ...[base, scalars, decimal, threads, memory, vectors, growing, records, sort, text],
    ...[streams, system, echo, ports],
    ...[registers, family("n", 32), family("w", 64), expLn, ending],
  ].join("\n");
}
