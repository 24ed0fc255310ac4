import { isWindows } from "../launch/how-launched.ts";
import { os } from "../launch/node-builtins.ts";
import { write } from "../output/standard-streams.ts";
import { canAnimate, isTerminal } from "../output/terminal.ts";

export const STOP_SIGNALS: readonly NodeJS.Signals[] = ["SIGINT", "SIGTERM", "SIGHUP"];

export function signalExitCode(signal: NodeJS.Signals): number {
  return 128 + (os().constants.signals[signal] ?? 0);
}

/** Ends by the signal itself, because only then does a shell stop the loop or script that started us. */
export function dieBySignal(signal: NodeJS.Signals): never {
  if (!isWindows) {
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  }
  process.exit(signalExitCode(signal));
}

/** Undoes what an interrupted prompt or spinner leaves behind. */
export function restoreTerminal(): void {
  try {
    if (isTerminal(0) && process.stdin.isRaw) process.stdin.setRawMode(false);
  } catch {
    // The terminal is gone, as after SIGHUP.
  }
  const fd = canAnimate(2) ? 2 : canAnimate(1) ? 1 : undefined;
  if (fd) write(fd, "\x1b[0m\x1b[?25h");
}
