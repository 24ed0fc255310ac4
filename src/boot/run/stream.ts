import { nextTurn } from "./lifecycle.ts";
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
): Promise<unknown[]> {
  run.result.form = "stream";
  const collected: unknown[] = [];
  const open = items[Symbol.asyncIterator].bind(items);
  const guarded = (): AsyncIterableIterator<unknown> => guard(run, open(), collected);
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
  return collected;
}

function guard(run: Run, iterator: AsyncIterator<unknown>, collected: unknown[]): AsyncIterableIterator<unknown> {
  let ending: Promise<IteratorResult<unknown>> | undefined;
  const end = (): Promise<IteratorResult<unknown>> => {
    ending ??= Promise.resolve(iterator.return?.() ?? { done: true, value: undefined });
    return ending;
  };
  const close = (): Promise<unknown> =>
    new Promise((resolve, reject) => {
      const timer = setTimeout(resolve, END_GRACE);
      end()
        .then(resolve, reject)
        .finally(() => clearTimeout(timer));
    });
  run.lifecycle.addStream(close);
  let rested = now();
  const guarded: AsyncIterableIterator<unknown> = {
    async next() {
      if (now() - rested > LONGEST_STRETCH) {
        await nextTurn();
        rested = now();
      }
      const step = run.lifecycle.isEnding ? undefined : await iterator.next();
      if (step && !run.lifecycle.isEnding) {
        // Only a test wants the items afterwards.
        if (!step.done && !run.ownsProcess) collected.push(step.value);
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
