import { checkPrograms, CONFORMANCE } from "../support/corpus.js";

checkPrograms(CONFORMANCE, "webgpu", "--no-shortcuts", { NESSIE_WEBGPU_LIMITS: "default" });
