import { checkPrograms, CONFORMANCE, EXAMPLES, OWN } from "../support/corpus.js";

checkPrograms([...CONFORMANCE, ...OWN, ...EXAMPLES], "cpu");
