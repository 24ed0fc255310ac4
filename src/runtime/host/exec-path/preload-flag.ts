import { PRELOAD, unpackedPath } from "../embedded/unpacked-paths.ts";
import { type Env, withEnv } from "../process/env.ts";

/** The environment for a stock Node that is to load the preload. */
export function withPreload(env: Env): Env {
  const others = env.NODE_OPTIONS?.replace(preloadFlag(), "").trim();
  return withEnv(env, { NODE_OPTIONS: others ? `${preloadFlag()} ${others}` : preloadFlag() });
}

/** Takes the preload out of NODE_OPTIONS again, so that the program and its children do not see it. */
export function forgetPreload(): void {
  const others = process.env.NODE_OPTIONS?.replace(preloadFlag(), "").trim();
  if (others) process.env.NODE_OPTIONS = others;
  else delete process.env.NODE_OPTIONS;
}

function preloadFlag(): string {
  return `--require="${unpackedPath(PRELOAD).replace(/["\\]/g, "\\$&")}"`;
}
