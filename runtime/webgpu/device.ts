/** What to ask of an adapter, wherever it comes from. */

interface GpuAndAdapter {
  readonly gpu: GPU;
  readonly adapter: GPUAdapter;
}

/** Teams are subgroups only if a shader can tell which subgroup it is in. */
export function hasSubgroups({ gpu, adapter }: GpuAndAdapter): boolean {
  return adapter.features.has("subgroups") && numbersSubgroups(gpu);
}

export function numbersSubgroups(gpu: GPU): boolean {
  // Not every implementation has this list.
  return (gpu as Partial<GPU>).wgslLanguageFeatures?.has("subgroup_id") ?? false;
}

/** Not every implementation says what a device's adapter was. */
export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  const names = [info?.architecture, info?.device, info?.description].join();
  return info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe/i.test(names);
}

/** The WebGPU of a browser, or of Deno. */
export function builtInGpu(): GPU | undefined {
  return (globalThis as { navigator?: { gpu?: GPU } }).navigator?.gpu;
}

/** With the largest buffers, subgroups and timestamps, as far as the adapter has them. */
export function requestDevice(
  found: GpuAndAdapter,
  { largest = true, subgroups = true } = {},
): Promise<GPUDevice> {
  const { adapter } = found;
  const { maxBufferSize, maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage } =
    adapter.limits;
  const limits = { maxBufferSize, maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage };
  const requiredFeatures: GPUFeatureName[] = subgroups && hasSubgroups(found) ? ["subgroups"] : [];
  if (adapter.features.has("timestamp-query")) requiredFeatures.push("timestamp-query");
  return adapter.requestDevice({ requiredLimits: largest ? limits : {}, requiredFeatures });
}
