import { checkPrograms, CONFORMANCE, OWN, sample } from "../support/corpus.js";
import { read } from "../gpu/targets.js";

const withFloats = [...CONFORMANCE, ...OWN].filter((file) => /\d\.\d|float/.test(read(file)));

checkPrograms(sample(withFloats, 8), "webgpu", "--no-shortcuts --float 64");
