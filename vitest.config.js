import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

// Dawn has crashed in worker threads, so tests run in forked processes.
const shared = { pool: "forks", testTimeout: 600_000, maxWorkers: availableParallelism() };

export default defineConfig({
  test: {
    globalSetup: "test/support/private-cache.js",
    projects: [
      {
        test: {
          ...shared,
          name: "quick",
          include: ["test/**/*.test.js"],
          exclude: ["**/*.slow.*"],
        },
      },
      { test: { ...shared, name: "slow", include: ["test/**/*.slow.test.js"] } },
    ],
  },
});
