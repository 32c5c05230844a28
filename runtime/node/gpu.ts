/** Finds a WebGPU device for a Node process: through Dawn, on hardware or else a software driver. */

export interface OpenDevice {
  readonly device: GPUDevice;
  readonly description: string;
  readonly isSoftware: boolean;
  /** Dawn may crash if this is collected while the device lives. */
  readonly gpu: GPU;
}

export class NoDevice extends Error {}

const SOFTWARE_DRIVERS = [
  "/usr/lib/chromium/vk_swiftshader_icd.json",
  "/usr/lib64/chromium-browser/vk_swiftshader_icd.json",
  "/opt/google/chrome/vk_swiftshader_icd.json",
];
const GPU_DEVICE_FILES = ["/dev/dri", "/dev/nvidia0", "/dev/dxg"];

export async function openDevice(): Promise<OpenDevice> {
  const { existsSync } = await import("node:fs");
  const { create } = await import("webgpu").catch((error: unknown) => {
    const reason = String(error).split("\n")[0];
    throw new NoDevice(
      `the optional package "webgpu" does not load; try "npm install webgpu" (${reason})`,
    );
  });
  const chosen = process.env.VK_ICD_FILENAMES ?? process.env.VK_DRIVER_FILES;
  const software = chosen === undefined ? SOFTWARE_DRIVERS.filter((path) => existsSync(path)) : [];
  // Asking the system's drivers where there is no GPU only makes them complain.
  const mayHaveHardware =
    process.platform !== "linux" || GPU_DEVICE_FILES.some((path) => existsSync(path));
  if (!mayHaveHardware) process.env.NODEVICE_SELECT ??= "1";
  for (const driver of mayHaveHardware ? [undefined, ...software] : [...software, undefined]) {
    if (driver) process.env.VK_ICD_FILENAMES = driver;
    else if (chosen === undefined) delete process.env.VK_ICD_FILENAMES;
    const gpu = create([]);
    const adapter = await gpu
      .requestAdapter({ powerPreference: "high-performance" })
      .catch(() => null);
    if (adapter) return { gpu, device: await requestDevice(adapter), ...describe(adapter) };
  }
  throw new NoDevice(
    'no WebGPU adapter answers; install your GPU\'s Vulkan driver, or a software one with "apt-get install chromium-common libvulkan1"',
  );
}

function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  if (process.env.NESSIE_WEBGPU_LIMITS === "default") return adapter.requestDevice();
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
}

function describe({ info }: GPUAdapter): Pick<OpenDevice, "description" | "isSoftware"> {
  const name = `${info.device} (${info.description})`;
  const isSoftware = info.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe/i.test(name);
  return { description: isSoftware ? `${name}, a software adapter` : name, isSoftware };
}
