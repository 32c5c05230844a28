import { checkPrograms, CONFORMANCE, OWN } from "../support/corpus.js";

checkPrograms([...CONFORMANCE, ...OWN], "js", "--no-shortcuts --no-serialise --fusion none");
