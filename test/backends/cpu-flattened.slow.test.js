import { checkPrograms, CONFORMANCE } from "../support/corpus.js";

// Unoptimised, because building is most of the time and the logic under test is the same.
checkPrograms(CONFORMANCE, "cpu", "--no-shortcuts --no-serialise --fusion greedy", {
  NESSIE_CFLAGS: "-O0",
});
