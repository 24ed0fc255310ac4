import { isCliError, messageOf } from "../../errors.ts";
import { isUsageError, stackOf } from "./report-error.ts";
import type { Reporting } from "./result.ts";

/** A hook that never settles must not keep the failure from being reported. */
const HOOK_TIMEOUT = 5000;

export type ErrorHook = (error: unknown) => unknown;

/** Asks the app's `error` hook what to report in the place of `error`. A broken hook never hides the error. */
export async function askErrorHook({ log, output }: Reporting, hook: ErrorHook, error: unknown): Promise<unknown> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`it took over ${HOOK_TIMEOUT / 1000} seconds`)), HOOK_TIMEOUT);
  });
  let reported = error;
  try {
    const returned = await Promise.race([hook(error), timeout]);
    // A hook such as `(error) => tracker.capture(error)` returns an id by accident.
    if (returned instanceof Error) reported = returned;
  } catch (thrown) {
    if (isCliError(thrown)) reported = thrown;
    else if (thrown !== error) output.warn(`the error hook failed: ${messageOf(thrown)}`);
  }
  clearTimeout(timer);
  if (reported !== error && !isUsageError(error))
    log.write("debug", "the error hook replaced an error", { stack: stackOf(error) });
  return reported;
}
