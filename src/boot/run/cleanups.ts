import { warn } from "../../host/output/standard-streams.ts";

const CLEANUP_TIMEOUT = 5000;

const cleanups: (() => unknown)[] = [];
let running: Promise<unknown[]> | undefined;

export function addCleanup(cleanup: () => unknown): void {
  cleanups.push(cleanup);
}

export function hasCleanups(): boolean {
  return cleanups.length > 0 || running !== undefined;
}

/** Runs each cleanup once, last first, and returns what they threw. A second call joins the first. */
export function runCleanups(): Promise<unknown[]> {
  running ??= drain().finally(() => {
    running = undefined;
  });
  return running;
}

/** For `process.exit`, where nothing can be awaited: each cleanup runs up to its first `await`. */
export function runCleanupsNow(): void {
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    try {
      cleanup();
    } catch (error) {
      warn(`a cleanup failed: ${String(error)}`);
    }
  }
}

async function drain(): Promise<unknown[]> {
  const errors: unknown[] = [];
  let timer: NodeJS.Timeout | undefined;
  // Once the time is up the remaining cleanups are still started, only not awaited.
  const timeout = new Promise<void>((resolve) => {
    timer = setTimeout(() => {
      errors.push(new Error(`cleanup did not finish within ${CLEANUP_TIMEOUT / 1000} seconds`));
      resolve();
    }, CLEANUP_TIMEOUT);
  });
  for (let cleanup = cleanups.pop(); cleanup; cleanup = cleanups.pop()) {
    try {
      await Promise.race([cleanup(), timeout]);
    } catch (error) {
      errors.push(error);
    }
  }
  clearTimeout(timer);
  return errors;
}
