import { afterThisTurn } from "./ending.ts";
import { watchSignals } from "./interrupt.ts";
import { writeItem } from "./result.ts";
import type { Run } from "./state.ts";

/** A generator that never waits would keep signals from being heard. */
const LONGEST_STRETCH = 50;
/** A generator can end only at a `yield`, or when what it awaits heeds `signal`. */
const END_GRACE = 1000;

// As for afterThisTurn, a test's fake clock must not count.
const { now } = Date;

/** Takes a command's async iterable to its reader: to stdout as JSON lines, or to `print`. The run's end also ends it. */
export async function deliverStream(
  run: Run,
  items: AsyncIterable<unknown>,
  print: (() => unknown) | undefined,
): Promise<void> {
  run.isStream = true;
  const open = items[Symbol.asyncIterator].bind(items);
  const guarded = (): AsyncIterableIterator<unknown> => guard(run, open());
  if (run.flags.json) {
    for await (const item of guarded()) writeItem(run, item);
  } else if (print) {
    // On the object itself, so that `print` still gets the very thing that `run` returned.
    Reflect.defineProperty(items, Symbol.asyncIterator, { value: guarded, configurable: true, writable: true });
    await print();
  } else if (Reflect.get(items, Symbol.toStringTag) === "AsyncGenerator") {
    // Its body is the command's work, and runs only as it is read.
    for await (const _ of guarded());
  }
}

function guard(run: Run, iterator: AsyncIterator<unknown>): AsyncIterableIterator<unknown> {
  let ending: Promise<IteratorResult<unknown>> | undefined;
  const end = (): Promise<IteratorResult<unknown>> => {
    ending ??= Promise.resolve(iterator.return?.() ?? { done: true, value: undefined });
    return ending;
  };
  watchSignals(run);
  run.endStream = () =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, END_GRACE);
      end()
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  let rested = now();
  const guarded: AsyncIterableIterator<unknown> = {
    async next() {
      if (now() - rested > LONGEST_STRETCH) {
        await new Promise((resolve) => afterThisTurn(resolve));
        rested = now();
      }
      const step = run.ending ? undefined : await iterator.next();
      if (step && !run.ending) {
        if (!step.done) run.items?.push(step.value);
        return step;
      }
      // Thrown, so that neither the reader nor a hook goes on as after a success.
      await end().catch(() => {});
      throw new DOMException("the run is ending", "AbortError");
    },
    return: end,
    [Symbol.asyncIterator]: () => guarded,
  };
  return guarded;
}
