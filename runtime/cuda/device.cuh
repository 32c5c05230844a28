/* Finds the GPU.  */
#ifndef NESSIE_CUDA_DEVICE_H
#define NESSIE_CUDA_DEVICE_H

#include <cuda_runtime.h>
#include <stdio.h>

/* Says why on standard error if there is none that will do. */
static __attribute__((unused)) bool find_device(cudaDeviceProp *device) {
  cudaError_t status = cudaGetDeviceProperties(device, 0);
  if (status != cudaSuccess) fprintf(stderr, "error: no CUDA GPU was found: %s\n", cudaGetErrorString(status));
  else if (!device->memoryPoolsSupported) fprintf(stderr, "error: the driver of %s has no memory pools\n", device->name);
  return status == cudaSuccess && device->memoryPoolsSupported;
}

#endif
