// A device of the caller's own.
import { create } from "webgpu";

export const gpu = create([]);
export const device = await (await gpu.requestAdapter()).requestDevice();
