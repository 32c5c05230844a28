// The inputs, dispatches and checksums of the hand-written shaders, as in ../nesl.
import { readFileSync } from "node:fs";

function stir(x, key) {
  const low = x % 32768;
  return low * 32768 + (((x >> 15) + Math.floor((low * (low + key)) / 61)) % 32768);
}
const noise = (i, salt) =>
  stir(stir(stir(stir(i, 10007 + 997 * salt), 20011), 30011 - 631 * salt), 5003);
const uniform = (i, salt) => noise(i, salt) / 2 ** 30;
const weigh = (xs, n, middle = 0.5) =>
  xs.subarray(0, n).reduce((sum, x, i) => sum + x * (uniform(i, 0) - middle), 0);

const floats = (n, f) => new Float32Array(n).map((_, i) => f(i));
/** Padded with zeros to a whole number of vec4f. */
const quads = (n, f = () => 0) => floats(4 * Math.ceil(n / 4), (i) => (i < n ? f(i) : 0));
const groupsFor = (n, perThread) => Math.ceil(n / perThread / 256);

function sums(n) {
  const groups = groupsFor(n, 128);
  return { groups, buffers: [new Float32Array(2 * groups), new Float32Array(2)] };
}

/**
 * Buffers are in the order of their bindings. A step is an entry point, its bindings and its grid.
 * `waitsFor` is a binding whose reading is timed, as the NESL program's result is a scalar.
 */
export const BASELINES = {
  dot(n) {
    const { groups, buffers } = sums(n);
    return {
      files: ["total", "dot"],
      buffers: [...buffers, ...[1, 2].map((salt) => quads(n, (i) => uniform(i, salt) - 0.5))],
      steps: [
        ["products", [0, 2, 3], groups],
        ["finish", [0, 1], 1],
      ],
      waitsFor: 1,
      checksum: async (read) => (await read(1))[0],
    };
  },
  norm2(n) {
    const { groups, buffers } = sums(n);
    return {
      files: ["total", "norm2"],
      buffers: [...buffers, quads(n, (i) => uniform(i, 1) - 0.25), quads(n), quads(n)],
      steps: [
        ["both_sums", [0, 2], groups],
        ["finish", [0, 1], 1],
        ["rescale", [1, 2, 3, 4], groupsFor(n, 4)],
      ],
      checksum: async (read) => n * (weigh(await read(3), n) + 2 * weigh(await read(4), n)),
    };
  },
  blackscholes(n) {
    const prices = [1, 2].map((salt) => quads(n, (i) => 50 + 100 * uniform(i, salt)));
    return {
      files: ["blackscholes"],
      buffers: [...prices, quads(n, (i) => 0.25 + 4 * uniform(i, 3)), quads(n), quads(n)],
      steps: [["price", [0, 1, 2, 3, 4], groupsFor(n, 4)]],
      checksum: async (read) => weigh(await read(3), n) + 2 * weigh(await read(4), n),
    };
  },
  mandelbrot(n) {
    const axes = [2, 1.2].map((shift) => floats(n, (i) => (2.5 * (i + 0.5)) / n - shift));
    return {
      files: ["mandelbrot"],
      buffers: [...axes, new Int32Array(n * n)],
      steps: [["render", [0, 1, 2], Math.ceil(n / 8), Math.ceil(n / 8)]],
      checksum: async (read) => weigh(await read(2), n * n, 0),
    };
  },
  spmv(n) {
    const longest = Math.floor(n / 25) + 1;
    const offsets = new Int32Array(n + 1);
    for (let i = 0; i < n; i++)
      offsets[i + 1] = offsets[i] + Math.floor(longest / (1 + (noise(i, 1) % longest)));
    const columns = new Int32Array(offsets[n]).map((_, k) => noise(k, 2) % n);
    const entries = floats(offsets[n], (k) => uniform(k, 3) - 0.5);
    return {
      files: ["spmv"],
      buffers: [offsets, columns, entries, floats(n, (i) => uniform(i, 4)), new Float32Array(n)],
      steps: [["multiply", [0, 1, 2, 3, 4], groupsFor(n, 1)]],
      checksum: async (read) => weigh(await read(4), n),
    };
  },
};

const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, storage: 128 };

/** Gives the checksum, and the seconds of each run. */
export async function runBaseline(device, { files, buffers, steps, waitsFor, checksum }, runs) {
  device.pushErrorScope("validation");
  const texts = files.map((file) => readFileSync(new URL(`${file}.wgsl`, import.meta.url), "utf8"));
  const module = device.createShaderModule({ code: texts.join("\n") });
  const stored = buffers.map((data) => {
    const usage = USAGE.storage | USAGE.copySource | USAGE.copyTarget;
    const buffer = device.createBuffer({ size: data.byteLength, usage });
    device.queue.writeBuffer(buffer, 0, data);
    return buffer;
  });
  const dispatches = steps.map(([entryPoint, bindings, ...grid]) => {
    const compute = { module, entryPoint };
    const pipeline = device.createComputePipeline({ layout: "auto", compute });
    const entries = bindings.map((binding) => ({ binding, resource: { buffer: stored[binding] } }));
    const group = device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries });
    return { pipeline, group, grid };
  });
  async function read(binding, encoder = device.createCommandEncoder()) {
    const { size } = stored[binding];
    const inbox = device.createBuffer({ size, usage: USAGE.mapRead | USAGE.copyTarget });
    encoder.copyBufferToBuffer(stored[binding], 0, inbox, 0, size);
    device.queue.submit([encoder.finish()]);
    await inbox.mapAsync(USAGE.mapRead);
    const data = new buffers[binding].constructor(inbox.getMappedRange().slice(0));
    inbox.destroy();
    return data;
  }
  const seconds = [];
  while (seconds.length < runs) {
    const started = performance.now();
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    for (const { pipeline, group, grid } of dispatches) {
      pass.setPipeline(pipeline);
      pass.setBindGroup(0, group);
      pass.dispatchWorkgroups(...grid);
    }
    pass.end();
    if (waitsFor === undefined) device.queue.submit([encoder.finish()]);
    await (waitsFor === undefined ? device.queue.onSubmittedWorkDone() : read(waitsFor, encoder));
    seconds.push((performance.now() - started) / 1000);
  }
  const error = await device.popErrorScope();
  if (error) throw new Error(error.message);
  const result = { checksum: await checksum(read), seconds };
  for (const buffer of stored) buffer.destroy();
  return result;
}
