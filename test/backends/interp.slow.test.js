import { checkPrograms, CONFORMANCE, OWN, REFUSED } from "../support/corpus.js";

checkPrograms([...CONFORMANCE, ...REFUSED, ...OWN], "interp");
