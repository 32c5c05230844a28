import { defineConfig } from "vitest/config";

// Dawn has crashed in worker threads, so tests run in forked processes.
const shared = { pool: "forks", testTimeout: 300_000 };

export default defineConfig({
  test: {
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
