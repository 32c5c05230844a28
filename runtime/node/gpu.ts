/** Finds a WebGPU device for a Node process: through Dawn or the runtime's own, on hardware or else a software driver. */
import { builtInGpu, hasSubgroups, isSoftware, requestDevice } from "../webgpu/device.ts";

export { hasSubgroups };

export interface Adapter {
  readonly adapter: GPUAdapter;
  /** What chooses it. */
  readonly name: string;
  readonly description: string;
  readonly isSoftware: boolean;
  readonly gpu: GPU;
}

export interface OpenDevice extends Adapter {
  readonly device: GPUDevice;
}

export class NoDevice extends Error {}

const SOFTWARE_DRIVERS = [
  "/usr/lib/chromium/vk_swiftshader_icd.json",
  "/usr/lib64/chromium-browser/vk_swiftshader_icd.json",
  "/opt/google/chrome/vk_swiftshader_icd.json",
];
const GPU_DEVICE_FILES = ["/dev/dri", "/dev/nvidia0", "/dev/dxg"];
/** Our shaders write their workgroup memory before they read it. */
const NO_CLEARING = "enable-dawn-features=disable_workgroup_init";
/** Profiles need timestamps as the device gives them, not rounded to 65 microseconds. */
const NO_ROUNDING = "disable-dawn-features=timestamp_quantization";
const NO_ADAPTER =
  'no WebGPU adapter answers; install your GPU\'s Vulkan driver, or a software one with "apt-get install chromium-common libvulkan1"';

/** Dawn crashes if one of these is collected before all that came from it, so none ever is. */
const instances = new Map<string, GPU>();

/** The adapter whose name contains `wanted`, or else the fastest: hardware if there is any. */
export async function openDevice(wanted = process.env.NESSIE_WEBGPU_ADAPTER): Promise<OpenDevice> {
  const found = wanted ? await findNamed(wanted) : await findFastest();
  const largest = process.env.NESSIE_WEBGPU_LIMITS !== "default";
  const subgroups = process.env.NESSIE_WEBGPU_SUBGROUPS !== "off";
  return { ...found, device: await requestDevice(found, { largest, subgroups }) };
}

export async function listAdapters(): Promise<Adapter[]> {
  const adapters: Adapter[] = [];
  for await (const create of drivers()) {
    const own = builtInGpu() && (await request(create([])));
    if (own) return [own];
    // Dawn has no call that lists its adapters, but names them when asked for one that it lacks.
    const errorText = await create(["adapter=\n"]).requestAdapter().then(String, String);
    for (const [, backend, name] of errorText.matchAll(/backend: '(\w+)', name: '(.*)'/g)) {
      const found = await request(create([`backend=${backend}`, `adapter=${name}`]), name);
      if (found && !adapters.some((known) => known.name === name)) adapters.push(found);
    }
  }
  if (adapters.length === 0) throw new NoDevice(NO_ADAPTER);
  return adapters;
}

async function findNamed(wanted: string): Promise<Adapter> {
  const adapters = await listAdapters();
  const found = adapters.find(({ name }) => name.toLowerCase().includes(wanted.toLowerCase()));
  if (found) return found;
  const names = adapters.map(({ name }) => `"${name}"`).join(", ");
  throw new NoDevice(`no WebGPU adapter has "${wanted}" in its name; the choice is ${names}`);
}

async function findFastest(): Promise<Adapter> {
  for await (const create of drivers()) {
    const found = await request(create([]));
    if (found) return found;
  }
  throw new NoDevice(NO_ADAPTER);
}

/** Gives what makes a `GPU`, once for each set of Vulkan drivers, which the environment selects. */
async function* drivers(): AsyncGenerator<(options: string[]) => GPU> {
  const { existsSync } = await import("node:fs");
  const own = builtInGpu();
  const create = own ? (): GPU => own : await loadDawn();
  const chosen = process.env.VK_ICD_FILENAMES ?? process.env.VK_DRIVER_FILES;
  const software = chosen === undefined ? SOFTWARE_DRIVERS.filter((path) => existsSync(path)) : [];
  // Asking the system's drivers where there is no GPU only makes them print warnings.
  const mayHaveHardware =
    process.platform !== "linux" || GPU_DEVICE_FILES.some((path) => existsSync(path));
  if (!mayHaveHardware) process.env.NODEVICE_SELECT ??= "1";
  if (mayHaveHardware || software.length === 0) yield create;
  for (const driver of software) {
    process.env.VK_ICD_FILENAMES = driver;
    try {
      await addDriverFromWorker(driver);
      yield create;
    } finally {
      delete process.env.VK_ICD_FILENAMES;
    }
  }
}

async function loadDawn(): Promise<(options: string[]) => GPU> {
  const dawn = await import("webgpu").catch((error: unknown) => {
    const reason = String(error).split("\n")[0];
    throw new NoDevice(
      `the optional package "webgpu" does not load; try "npm install webgpu" (${reason})`,
    );
  });
  return (options) => {
    const key = JSON.stringify([process.env.VK_ICD_FILENAMES, options]);
    const gpu = instances.get(key) ?? dawn.create([...options, NO_CLEARING, NO_ROUNDING]);
    instances.set(key, gpu);
    return gpu;
  };
}

/**
 * A worker's `process.env` is a copy, which Vulkan does not see, and only the inspector lets it reach the real
 * one. The variable stays set, since other workers may need it: it adds a driver, and hides none.
 */
async function addDriverFromWorker(driver: string): Promise<void> {
  if ((await import("node:worker_threads")).isMainThread) return;
  const session = new (await import("node:inspector/promises")).Session();
  session.connectToMainThread();
  // The answer does not keep the worker's event loop alive.
  const timer = setInterval(() => undefined, 1000);
  const expression = `void (process.env.VK_ADD_DRIVER_FILES ??= ${JSON.stringify(driver)})`;
  await session.post("Runtime.evaluate", { expression }).finally(() => {
    clearInterval(timer);
    session.disconnect();
  });
}

async function request(gpu: GPU, knownName?: string): Promise<Adapter | undefined> {
  const adapter = await gpu
    .requestAdapter({ powerPreference: "high-performance" })
    .catch(() => null);
  if (!adapter) return undefined;
  const { info } = adapter;
  const name = knownName ?? (builtInGpu() ? info.description : info.device);
  const text = name === info.description ? name : `${name} (${info.description})`;
  const description = isSoftware(info) ? `${text}, a software adapter` : text;
  return { gpu, adapter, name, description, isSoftware: isSoftware(info) };
}
