import { checkPrograms, CONFORMANCE, OWN } from "../support/corpus.js";

checkPrograms([...CONFORMANCE, ...OWN], "webgpu", "--no-shortcuts", {
  NESSIE_WEBGPU_LIMITS: "default",
  SHADER_MODE: "liberties",
});
