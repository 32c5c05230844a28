import { readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
import { headersForVite } from "./scripts/build-headers.js";

// Dawn has crashed in worker threads, so tests run in forked processes.
const shared = { pool: "forks", testTimeout: 600_000, maxWorkers: availableParallelism() };

/** The files that go through the corpus or the releases take longest. Last, they would leave cores idle. */
class CorpusFirst extends BaseSequencer {
  async sort(files) {
    const isLong = ({ moduleId }) => /CONFORMANCE|RELEASES/.test(readFileSync(moduleId, "utf8"));
    return (await super.sort(files)).toSorted((a, b) => isLong(b) - isLong(a));
  }
}

export default defineConfig({
  test: {
    globalSetup: "test/support/private-cache.js",
    sequence: { sequencer: CorpusFirst },
    projects: [
      {
        plugins: [headersForVite],
        test: {
          ...shared,
          name: "quick",
          include: ["test/**/*.test.js"],
          exclude: ["**/*.slow.*"],
        },
      },
      {
        plugins: [headersForVite],
        test: { ...shared, name: "slow", include: ["test/**/*.slow.test.js"] },
      },
    ],
  },
});
