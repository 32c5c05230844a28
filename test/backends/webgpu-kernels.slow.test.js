import { checkPrograms, CONFORMANCE, sample } from "../support/corpus.js";

checkPrograms(sample(CONFORMANCE, 2), "webgpu", "--no-shortcuts", {
  NESSIE_WEBGPU_LIMITS: "default",
});
