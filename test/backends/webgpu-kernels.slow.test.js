import { checkPrograms, CONFORMANCE, OWN, sample } from "../support/corpus.js";

checkPrograms(sample([...CONFORMANCE, ...OWN], 3, 1), "webgpu", "--no-shortcuts", {
  NESSIE_WEBGPU_LIMITS: "default",
  SHADER_MODE: "liberties",
});
