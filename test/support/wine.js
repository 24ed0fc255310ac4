// Starts and stops a Wine. `env` has WINE_SCRATCH, and WINEPREFIX for a registry other than the shared one.
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";

export const wine = join(import.meta.dirname, "wine.sh");

const run = (env, ...words) => execFileSync(wine, words, { env, cwd: env.WINE_SCRATCH, input: "" });

export function startWine(env) {
  mkdirSync(env.WINEPREFIX ?? join(env.WINE_SCRATCH, "wine"));
  // A server that stays up saves each run Wine's own start.
  run(env, "wineserver", "--persistent=600");
  run(env, "wineboot", "--init");
}

export function stopWine(env) {
  run(env, "wineserver", "--kill");
}
