/** Which of the runtime's headers a CUDA program includes. */
import { includes, selfContained } from "../c/includes.ts";
import { headersUsed, OPTIONAL_SERIAL_HEADERS, SERIAL_HEADERS } from "../c/runtime-text.ts";
import { WORKGROUP_SIZE } from "../imp/ir.ts";

/**
 * A program that prints how many times slower the GPU's 64-bit floats are than its 32-bit ones, and its
 * name. Or it says why there is none, and exits with 2.
 */
export function probeText(): string {
  return selfContained(`${includes("cuda/device.cuh")}
int main() {
  cudaDeviceProp device;
  int ratio;
  if (!find_device(&device)) return 2;
  if (cudaDeviceGetAttribute(&ratio, cudaDevAttrSingleToDoublePrecisionPerfRatio, 0) != cudaSuccess) ratio = 1;
  printf("%d %s\\n", ratio, device.name);
}
`);
}

/** `first` is what starts a program, or what a library needs. */
export function cudaRuntimeText(first: string, code: string): string {
  return `#define WORKGROUP_SIZE ${WORKGROUP_SIZE}\n${includes(first, ...SERIAL_HEADERS, ...headersUsed(OPTIONAL_SERIAL_HEADERS, code))}`;
}
