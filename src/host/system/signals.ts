import { attempt } from "../../errors.ts";
import { readRegularFile, writeAll } from "../files/read-write.ts";
import { changes, SHOW_CURSOR } from "../output/cursor.ts";
import { canAnimate, isTerminal, type StdFd } from "../output/terminal.ts";
import { os } from "../process/node-builtins.ts";
import { isBun, isWindows } from "../process/runtime.ts";

let stopping: readonly NodeJS.Signals[] | undefined;

/** The signals that end a run. A handler for SIGHUP would undo `nohup`. */
export function stopSignals(): readonly NodeJS.Signals[] {
  stopping ??= ignoresHangUp() ? ["SIGINT", "SIGTERM"] : ["SIGINT", "SIGTERM", "SIGHUP"];
  return stopping;
}

// Node forgets as it starts that a signal was ignored, and only Linux tells.
function ignoresHangUp(): boolean {
  if (!isBun || process.platform !== "linux" || isTerminal(1)) return false;
  const status = new TextDecoder().decode(attempt(() => readRegularFile("/proc/self/status", 2 ** 16)));
  const field = status.indexOf("SigIgn:");
  return field >= 0 && "13579bdf".includes(status.charAt(status.indexOf("\n", field) - 1));
}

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

/** Undoes what an interrupted prompt or spinner leaves behind, even a child's, which we cannot have seen. */
export function restoreTerminal(): void {
  // After SIGHUP, the terminal is gone.
  attempt(() => isTerminal(0) && process.stdin.isRaw && process.stdin.setRawMode(false));
  const fd = canAnimate(2) ? 2 : canAnimate(1) ? 1 : undefined;
  if (fd) sendShow(fd, `\x1b[0m${SHOW_CURSOR}`);
  showCursor();
}

/** At an exit, the runtime itself ends raw mode. */
export function showCursor(): void {
  if (changes.hiddenOn) sendShow(changes.hiddenOn, SHOW_CURSOR);
}

function sendShow(fd: StdFd, codes: string): void {
  changes.hiddenOn = undefined;
  // A terminal that has hung up is no failure of the run, and must not cut its cleanups short.
  attempt(() => writeAll(fd, codes));
  // A second signal must end even a synchronous cleanup.
  if (process.pid !== 1) for (const signal of stopSignals()) process.off(signal, onCoveredSignal);
}

/**
 * Stands in for the system's way of ending a process by a signal, for as long as that would not do: it would leave the
 * terminal changed, or ignore the signal because we are process 1 of a container. Whoever else listens comes first.
 */
export function coverSignals(): void {
  const isNeeded = process.pid === 1 || changes.hiddenOn !== undefined || changes.isRaw === true;
  for (const signal of stopSignals()) {
    const isCovered = process.listeners(signal).includes(onCoveredSignal);
    if (isNeeded && !isCovered) process.prependListener(signal, onCoveredSignal);
    if (!isNeeded && isCovered) process.off(signal, onCoveredSignal);
  }
}

function onCoveredSignal(signal: NodeJS.Signals): void {
  showCursor();
  // Out of the way, since libraries too count the listeners to see whether the signal is theirs to act on.
  process.off(signal, onCoveredSignal);
  if (process.listenerCount(signal) > 0) {
    setImmediate(coverSignals);
    return;
  }
  restoreTerminal();
  dieBySignal(signal);
}

/** The kernel drops a signal for which process 1 has no handler, even one that it sends to itself. */
export function actAsProcessOne(): void {
  const { kill } = process;
  process.kill = (pid, signal = "SIGTERM") => {
    const name = stopSignals().find((each) => each === signal);
    if (pid === 1 && name && process.listenerCount(name) === 0) process.exit(signalExitCode(name));
    return kill(pid, signal);
  };
  coverSignals();
}
