import { checkPrograms, CONFORMANCE, sample } from "../support/corpus.js";

// Unoptimised, because building is most of the time and the logic under test is the same.
checkPrograms(sample(CONFORMANCE, 2, 1), "cpu", "--no-shortcuts --no-serialise --fusion greedy", {
  NESSIE_CFLAGS: "-O0",
});
