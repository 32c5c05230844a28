/** The CUDA runtime as one text. What has nothing to do with threads is the C runtime's. */
import base from "../../../runtime/c/base.h?raw";
import decimal from "../../../runtime/c/decimal.h?raw";
import echo from "../../../runtime/c/echo.h?raw";
import ports from "../../../runtime/c/ports.h?raw";
import scalars from "../../../runtime/c/scalars.h?raw";
import streams from "../../../runtime/c/streams.h?raw";
import system from "../../../runtime/c/system.h?raw";
import text from "../../../runtime/c/text.h?raw";
import device from "../../../runtime/cuda/device.cuh?raw";
import start from "../../../runtime/cuda/start.cuh?raw";
import stream from "../../../runtime/cuda/stream.cuh?raw";
import teams from "../../../runtime/cuda/teams.cuh?raw";
import vectors from "../../../runtime/cuda/vectors.cuh?raw";
import { WORKGROUP_SIZE } from "../imp/ir.ts";

/** A program that prints the GPU's name, or says why there is none and exits with 2. */
export const PROBE = device;

/** A library has its own `ending`, in place of what starts a program. */
export function runtimeText(floatBits: 32 | 64, ending = start): string {
  return [
    `#define FLOAT_BITS ${floatBits}\n#define WORKGROUP_SIZE ${WORKGROUP_SIZE}\n`,
    ...[device, base, scalars, decimal, teams, stream, vectors, text],
    ...[streams, system, echo, ports, ending],
  ].join("\n");
}
