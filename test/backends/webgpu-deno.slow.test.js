// Deno has a WebGPU of its own, wgpu, which is without subgroups.
import { checkPrograms, CONFORMANCE, OWN, sample } from "../support/corpus.js";

checkPrograms(sample([...CONFORMANCE, ...OWN], 6), "webgpu", "--no-shortcuts", { RUNTIME: "deno" });
