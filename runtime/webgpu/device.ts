/** What to ask of an adapter, wherever it comes from. */

/** Teams are subgroups only if a shader can tell which subgroup it is in. */
export function hasSubgroups({ gpu, adapter }: { gpu: GPU; adapter: GPUAdapter }): boolean {
  return adapter.features.has("subgroups") && gpu.wgslLanguageFeatures.has("subgroup_id");
}

export function largestLimits({ limits }: GPUAdapter): Record<string, number> {
  const { maxBufferSize, maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage } = limits;
  return { maxBufferSize, maxStorageBufferBindingSize, maxStorageBuffersPerShaderStage };
}
