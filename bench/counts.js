// What one call of each program in gpu/ takes on WebGPU, at the default limits, with its inputs on the device.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { compile } from "../dist/index.js";
import { countWords } from "./count-words.js";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));

export const COUNTED = JSON.parse(readFileSync(here("gpu/suite.json"), "utf8"));

/** Adds one to a field whenever the method is called. */
function counting(object, method, counts, field) {
  const original = object[method].bind(object);
  object[method] = (...args) => (counts[field]++, original(...args));
}

/** The device must be a fresh one. Words are for each of the program's `elements`. */
export async function countsOf({ name, elements }, device) {
  const counts = { dispatches: 0, readbacks: 0 };
  const wordsSoFar = countWords(device);
  const { createBuffer, createCommandEncoder } = device;
  device.createBuffer = (wanted) => {
    const buffer = createBuffer(wanted);
    counting(buffer, "mapAsync", counts, "readbacks");
    return buffer;
  };
  device.createCommandEncoder = () => {
    const encoder = createCommandEncoder.call(device);
    const begin = encoder.beginComputePass.bind(encoder);
    encoder.beginComputePass = (...args) => {
      const pass = begin(...args);
      counting(pass, "dispatchWorkgroups", counts, "dispatches");
      return pass;
    };
    return encoder;
  };
  const file = here(`gpu/${name}.nesl`);
  const program = await compile(readFileSync(file, "utf8"), { backend: "webgpu", device, file });
  const before = await wordsSoFar();
  Object.assign(counts, { dispatches: 0, readbacks: 0 });
  const result = await program.call("go", 0);
  const words = ((await wordsSoFar()) - before) / elements;
  await program.dispose();
  return { ...counts, words, result };
}
