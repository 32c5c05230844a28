import { checkPrograms, CONFORMANCE, EXAMPLES, OWN, sample } from "../support/corpus.js";

checkPrograms([...CONFORMANCE, ...sample([...OWN, ...EXAMPLES], 3)], "webgpu");
