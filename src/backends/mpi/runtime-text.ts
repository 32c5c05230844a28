/** The runtime for ranks as one text: the C runtime for local work, the messaging, and what joins them. */
import effects from "../../../runtime/mpi/effects.h?raw";
import kernels from "../../../runtime/mpi/kernels.h?raw";
import layout from "../../../runtime/mpi/layout.h?raw";
import prelude from "../../../runtime/mpi/prelude.h?raw";
import ranks from "../../../runtime/mpi/ranks.h?raw";
import requests from "../../../runtime/mpi/requests.h?raw";
import runs from "../../../runtime/mpi/runs.h?raw";
import scatter from "../../../runtime/mpi/scatter.h?raw";
import segments from "../../../runtime/mpi/segments.h?raw";
import sort from "../../../runtime/mpi/sort.h?raw";
import start from "../../../runtime/mpi/start.h?raw";
import { netRuntimeText } from "../../machines/runtime-text.ts";
import { runtimeText as localRuntimeText } from "../c/runtime-text.ts";

/** Working on this many elements costs each rank about as much as an exchange would. */
const MOST_REPLICATED = 256;

export function runtimeText(floatBits: 32 | 64, shortcuts: boolean): string {
  const distributed = [
    ...[netRuntimeText(), ranks, layout, runs, scatter, kernels],
    ...[segments, requests, sort, effects, start],
  ];
  return [
    `#define MOST_REPLICATED ${shortcuts ? MOST_REPLICATED : 0}`,
    prelude,
    localRuntimeText(floatBits, distributed.join("\n")),
  ].join("\n");
}
