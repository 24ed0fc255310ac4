import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const library = (file) => fileURLToPath(new URL(`dist/lib/${file}`, import.meta.url));
const FOLDERS = { platforms: "{behaviour,platforms}", corpus: "corpus" };

export default defineConfig(({ mode }) => {
  const shared = {
    alias: { "bootline/testing": library("testing.js"), bootline: library("index.js") },
    chaiConfig: { truncateThreshold: 600 },
    // Only a guard against a hang: no test measures time.
    testTimeout: 240_000,
    hookTimeout: 300_000,
    maxConcurrency: availableParallelism(),
  };
  // The test apps are built only if a test of this project is chosen.
  const withApps = {
    ...shared,
    name: "apps",
    include: [`test/${FOLDERS[mode] ?? "{behaviour,tool,project}"}/**/*.test.js`],
    provide: { emulated: mode === "platforms", corpus: mode === "corpus" },
    globalSetup: "test/support/set-up.js",
  };
  const unit = { ...shared, name: "unit", include: ["test/unit/**/*.test.js", "examples/*/test/*.test.js"] };
  return {
    test: {
      projects: (FOLDERS[mode] ? [withApps] : [withApps, unit]).map((test) => ({ test })),
      // The workers mostly wait for the processes that they start.
      maxWorkers: availableParallelism() + 1,
    },
  };
});
