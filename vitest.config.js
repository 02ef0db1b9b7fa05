import { defineConfig } from "vitest/config";

// The package tests install geoc from scratch several times, so they run only under `npm run test:package`.
const PACKAGE_TESTS = "test/package/**/*.test.ts";

export default defineConfig(({ mode }) => {
  const timeout = mode === "package" ? 900_000 : 120_000;
  return {
    test: {
      include: [mode === "package" ? PACKAGE_TESTS : "test/**/*.test.ts"],
      exclude: mode === "package" ? [] : [PACKAGE_TESTS],
      pool: "forks",
      // Loading the compiler afresh for each file would take a fifth of the time.
      isolate: false,
      maxWorkers: 2,
      testTimeout: timeout,
      hookTimeout: timeout,
      setupFiles: mode === "package" ? [] : ["test/support/setup.ts"],
    },
  };
});
