// A process has one working directory, and only the real one holds for every library, addon and child. So calls that want the
// same folder overlap, and the others wait for their turn.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { isMainThread } from "node:worker_threads";

interface Turn {
  readonly folder: string;
  /** The test's own folder, to which the process returns. */
  readonly home: string;
  calls: number;
  readonly waiting: (() => void)[];
}

let turn: Turn | undefined;

export function testsFolder(): string {
  return turn?.home ?? process.cwd();
}

/** Waits until the process can work in `cwd`, or else in the test's own folder. Returns the function that ends the stay. */
export async function enterFolder(cwd = "."): Promise<() => void> {
  const folder = resolve(testsFolder(), cwd);
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`the "cwd" of runCommand is no folder: ${folder}`);
  if (!isMainThread && folder !== testsFolder())
    throw new Error('a worker thread cannot change its "cwd": use the "forks" pool of vitest, or runCli');
  while (turn && turn.folder !== folder) await new Promise<void>((wake) => turn?.waiting.push(wake));
  if (!turn) {
    const home = process.cwd();
    if (folder !== home) process.chdir(folder);
    turn = { folder, home, calls: 0, waiting: [] };
  }
  const own = turn;
  own.calls++;
  return () => {
    if (--own.calls > 0) return;
    turn = undefined;
    for (const wake of own.waiting) wake();
    // The command may have changed the folder too.
    if (isMainThread) process.chdir(own.home);
  };
}
