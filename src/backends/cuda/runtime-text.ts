/** Which of the runtime's headers a CUDA program includes. */
import { includes, selfContained } from "../c/includes.ts";
import { headersUsed, OPTIONAL_SERIAL_HEADERS, SERIAL_HEADERS } from "../c/runtime-text.ts";
import { WORKGROUP_SIZE } from "../imp/ir.ts";

/** A program that prints the GPU's name, or says why there is none and exits with 2. */
export function probeText(): string {
  return selfContained(`${includes("cuda/device.cuh")}
int main() {
  cudaDeviceProp device;
  return find_device(&device) && puts(device.name) >= 0 ? 0 : 2;
}
`);
}

/** `first` is what starts a program, or what a library needs. */
export function cudaRuntimeText(first: string, code: string): string {
  return `#define WORKGROUP_SIZE ${WORKGROUP_SIZE}\n${includes(first, ...SERIAL_HEADERS, ...headersUsed(OPTIONAL_SERIAL_HEADERS, code))}`;
}
