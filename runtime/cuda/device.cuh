/* Finds the GPU. */
#ifndef NESSIE_CUDA_DEVICE_H
#define NESSIE_CUDA_DEVICE_H

#include <cuda_runtime.h>
#include <stdio.h>

#if defined(CUDART_VERSION) && CUDART_VERSION < 11080
#error "this needs CUDA 11.8 or later"
#endif

static __global__ void do_nothing() {}

/* Says why on standard error if there is none that can run what this toolkit has built. */
static __attribute__((unused)) bool find_device(cudaDeviceProp *device) {
  cudaFuncAttributes attributes;
  cudaError_t status = cudaGetDeviceProperties(device, 0);
  if (status != cudaSuccess) fprintf(stderr, "error: no CUDA GPU was found: %s\n", cudaGetErrorString(status));
  else if ((status = cudaFuncGetAttributes(&attributes, do_nothing)) != cudaSuccess)
    fprintf(stderr, "error: %s cannot run this toolkit's code: %s\n", device->name, cudaGetErrorString(status));
  return status == cudaSuccess;
}

#endif
