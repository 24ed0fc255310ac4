import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const library = (file) => fileURLToPath(new URL(`dist/lib/${file}`, import.meta.url));
const FOLDERS = { platforms: "{behaviour,platforms}", corpus: "corpus" };

export default defineConfig(({ mode }) => ({
  test: {
    chaiConfig: { truncateThreshold: 600 },
    include: [
      `test/${FOLDERS[mode] ?? "{behaviour,tool,unit,project}"}/**/*.test.js`,
      ...(FOLDERS[mode] ? [] : ["examples/*/test/*.test.js"]),
    ],
    alias: { "bootline/testing": library("testing.js"), bootline: library("index.js") },

    provide: { emulated: mode === "platforms", corpus: mode === "corpus" },
    globalSetup: "test/support/set-up.js",
    // Only a guard against a hang: no test measures time.
    testTimeout: 240_000,
    hookTimeout: 300_000,
    // The workers mostly wait for the processes that they start.
    maxWorkers: availableParallelism() + 1,
    maxConcurrency: availableParallelism(),
  },
}));
