// The analysis has a budget for each package, so that no package can make a build run away. A package that uses it up
// stays files, which is always correct and only starts a little later. The limits count work and not time, so the same
// source gives the same build on every machine.

/** The bytes of one package's scripts and JSON that the bundler may read. Bytecode takes 60 times as much memory. */
export const MAX_BUNDLED_BYTES: number = 12e6;
/** The bytes of one module that may be parsed. Its syntax tree takes up to 200 times as much memory. */
export const MAX_MODULE_BYTES: number = 2e6;
/** The bytes of source, over all packages, whose syntax trees may stay in memory until the bundle is written. */
export const MAX_PINNED_BYTES: number = 4e6;
/** The steps that tracing may take in one package. A step follows one value to one expression, or looks at one file. */
const MAX_STEPS = 200_000;

class OverBudget extends Error {}

export class StepBudget {
  #left = MAX_STEPS;

  spend(steps = 1): void {
    this.#left -= steps;
    if (this.#left < 0) throw new OverBudget();
  }
}

/** Tracing recurses, so a chain of many thousand assignments ends in a stack overflow before the steps are used up. */
export function isOverBudget(error: unknown): boolean {
  return error instanceof OverBudget || error instanceof RangeError;
}
