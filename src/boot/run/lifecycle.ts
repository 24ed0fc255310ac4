import { CliError, codeOf, isCliError, messageOf, reasonOf } from "../../errors.ts";
import { type EndingKey, keyJustPressed, terminalState } from "../../host/output/cursor.ts";
import type { StdFd } from "../../host/output/terminal.ts";
import { ABORT_GRACE } from "../../host/process/stop-times.ts";
import { dieBySignal, restoreTerminal, showCursor, signalExitCode, stopSignals } from "../../host/system/signals.ts";
import { Cleanups } from "./cleanups.ts";
import { askErrorHook, type ErrorHook } from "./error-hook.ts";
import { followsFromAbort, isUsageError, reportError } from "./report-error.ts";
import type { Reporting } from "./result.ts";
import { writeErrorDocument, writeResultDocument } from "./result.ts";

/**
 * The life of a run. A run only moves forwards, and may skip states.
 * - starting: argv is being parsed.
 * - running: argv was accepted, and the command runs.
 * - returned: the command is done. The process lives on for as long as it has work, as a server does.
 * - ending: an error, a signal, `process.exit` or a failed write has decided the exit code. The cleanups run.
 * - exiting: the process is leaving, and nothing can be awaited any more.
 */
type State = "starting" | "running" | "returned" | "ending" | "exiting";

/** What the first cause decided. Later causes follow from it, as an AbortError follows from a signal, and are dropped. */
interface Ending {
  code: number;
  /** Set if the run was interrupted. */
  signal?: NodeJS.Signals;
  /** When the ending began, and whether the event loop has turned since. Together they reveal a loop that never yields. */
  since: number;
  hasYielded?: boolean;
  /** Cuts short the time that a signal gives the command to wind down. */
  onCommandDone?: () => void;
  /** What `process.exit` threw to let the cleanups finish. It has `arrived` if the app did not catch it. */
  deferredExit?: { readonly error: Error; arrived?: boolean };
}

/** How long a loop may keep writing to a dead stream before it is taken never to yield. */
const STUCK_WRITER = 200;
const SIGINT_CODE = 130;
// The timer is taken now, so that a test's fake timers cannot hold up the end of a run.
const immediate = setImmediate;

export function nextTurn(): Promise<void> {
  return new Promise((resolve) => immediate(resolve));
}

/** The one owner of a run's end: every way of ending comes here. */
export class Lifecycle {
  forcesExit = false;
  errorHook: ErrorHook | undefined;
  readonly #run: Reporting;
  readonly #cleanups = new Cleanups();
  #state: State = "starting";
  #ending: Ending | undefined;
  #controller: AbortController | undefined;
  #closeStream: (() => Promise<unknown>) | undefined;
  #hooked: "nothing" | "signals" | "signals and exit" = "nothing";

  constructor(run: Reporting) {
    this.#run = run;
  }

  get isEnding(): boolean {
    return this.#ending !== undefined;
  }

  get isExitDeferred(): boolean {
    return this.#ending?.deferredExit !== undefined;
  }

  acceptArgv(): void {
    if (this.#state === "starting") this.#state = "running";
  }

  abortSignal(): AbortSignal {
    this.#hookSignals();
    this.#controller ??= new AbortController();
    return this.#controller.signal;
  }

  /** `close` comes before the cleanups, since a generator's `finally` may still need what they release. */
  addStream(close: () => Promise<unknown>): void {
    this.#hookSignals();
    this.#closeStream = close;
  }

  /** The first cleanup also wraps `process.exit`, which would otherwise leave before an asynchronous one is done. */
  addCleanup(cleanup: () => unknown): void {
    this.#hookSignals();
    this.#cleanups.add(cleanup);
    if (this.#hooked !== "signals") return;
    this.#hooked = "signals and exit";
    const { exit } = process;
    process.exit = (...args) => {
      this.beforeExitCall(args[0]);
      return exit(...args);
    };
  }

  /** The command returned. If the run is already ending, this never settles, and neither does `fail`: the first cause exits. */
  finish(): Promise<void> | undefined {
    if (this.#state === "starting" || this.#state === "running") this.#state = "returned";
    const hasWork = this.#ending || this.#cleanups.arePending() || this.#run.flags.json || this.forcesExit;
    return hasWork ? this.#windDown() : undefined;
  }

  async #windDown(): Promise<void> {
    const { flags, result } = this.#run;
    this.#ending?.onCommandDone?.();
    const errors = this.#cleanups.arePending() && !this.#ending ? await this.#cleanups.run() : [];
    if (errors.length > 1) this.#warn(errors.slice(1));
    if (errors.length > 0) throw errors[0];
    const outcome = flags.json ? result.outcome : undefined;
    // After one turn of the event loop, a rejection that nobody awaits has been seen, and success can be declared.
    if (outcome || this.forcesExit) await nextTurn();
    if (this.#ending) return new Promise(() => {});
    if (outcome) writeResultDocument(this.#run, outcome.value);
    if (this.forcesExit) this.#exit();
  }

  fail(error: unknown): Promise<never> {
    return this.#failAfterKey(error, isCliError(error) ? undefined : keyJustPressed());
  }

  /** A prompt in raw mode gets Ctrl-C and Ctrl-D as keys, and then throws, or never settles. That is no crash. */
  async #failAfterKey(error: unknown, key: EndingKey | undefined): Promise<never> {
    if (this.#ending) {
      this.#ending.onCommandDone?.();
      this.#noteArrival(error);
      return new Promise(() => {});
    }
    if (key === "Ctrl-C") return this.#cancelPrompt(error);
    // The ending begins before the report, whose writing may fail. The time that the report takes is no sign of a stuck loop.
    const ending = this.#beginEnding(1);
    const failure = key === "Ctrl-D" ? new CliError("the prompt got no answer") : error;
    const reported = this.errorHook ? await askErrorHook(this.#run, this.errorHook, failure) : failure;
    ending.code = reportError(this.#run, reported, isUsageError(error));
    ending.since = Date.now();
    await this.#cleanUp(error);
    return this.#exit(ending.code);
  }

  #cancelPrompt(error: unknown): Promise<never> {
    this.#run.log.write("debug", `after Ctrl-C: ${messageOf(error)}`);
    // The command needs no time to wind down.
    this.#state = "returned";
    return this.interrupt("SIGINT");
  }

  /** The event loop has run dry. */
  onIdle(): void {
    if (this.#state !== "returned" || this.#cleanups.arePending()) this.#onIdleTooSoon();
  }

  #onIdleTooSoon(): void {
    if (this.#state === "returned") return void this.#windDown().catch((error: unknown) => this.fail(error));
    if (this.#ending) return void this.#ending.onCommandDone?.();
    // A Bun binary reports a rejection in its last timer only after it has run dry. That rejection is the real cause.
    immediate(() => {
      if (this.#state === "returned") return;
      const hint = "It awaits a promise that nothing is left to settle.";
      void this.#failAfterKey(new CliError("the command never finished", { hint }), terminalState.lastKey?.key);
    });
  }

  /** A reader that left is no failure: `acme list | head` ends quietly. Any other cause, such as a full disk, is one. */
  onWriteError(fd: StdFd, error: unknown): void {
    if (this.#ending) {
      const { hasYielded, since, code } = this.#ending;
      if (!hasYielded && Date.now() - since > STUCK_WRITER) this.#exit(code);
      return;
    }
    const isClosed = ["EPIPE", "ECONNRESET", "EOF", "ENOTCONN"].includes(codeOf(error) ?? "");
    const { code } = this.#beginEnding(isClosed ? Number(process.exitCode ?? 0) : 1);
    const stream = fd === 1 ? "stdout" : "stderr";
    if (!isClosed) reportError(this.#run, new CliError(`cannot write to ${stream}: ${reasonOf(error)}`));
    if (!this.#cleanups.arePending() && !this.#closeStream) this.#exit(code);
    void this.#cleanUp(error).then(() => this.#exit(code));
  }

  /**
   * Comes before `process.exit`. Only the event loop can finish an asynchronous cleanup, and only an exception keeps the
   * caller from going on meanwhile. So if there is such a cleanup, this method throws, and exits later.
   */
  beforeExitCall(given: number | string | null | undefined): void {
    if (this.#state === "exiting") return;
    if (this.#ending?.deferredExit) throw this.#ending.deferredExit.error;
    const isFirstCause = !this.#ending;
    if (isFirstCause && !this.#cleanups.areRunning()) this.#warn(this.#cleanups.runNow());
    if (!this.#cleanups.arePending()) return;

    const code = Number(given ?? process.exitCode ?? 0) || (this.#codeInPlaceOfSuccess() ?? 0);
    const deferred: Ending["deferredExit"] = { error: new Error(`process.exit(${code}) is waiting for the cleanups`) };
    (this.#ending ?? this.#beginEnding(code)).deferredExit = deferred;
    const exitLater = async (): Promise<void> => {
      await this.#cleanUp(deferred.error);
      await nextTurn();
      const warning = "something caught what process.exit() threw, so its code ran on while the cleanups finished";
      if (!deferred.arrived) this.#run.output.warn(warning);
      this.#exit(code);
    };
    if (isFirstCause) exitLater().catch(() => {});
    throw deferred.error;
  }

  /** The process's "exit" event. Returns the exit code. Cleanups are left only if the exit could not be deferred, as with an imported `exit`. */
  onExit(given: number): number {
    const { log, flags, ownsProcess } = this.#run;
    const code = given === 0 && this.#state !== "returned" ? this.#correctExitCode() : given;
    this.#state = "exiting";
    if (this.#cleanups.arePending()) this.#cutCleanupsShort();
    if (ownsProcess) showCursor();
    if (flags.json) this.#writeLastDocument(code);
    log.writeExit(code);
    // A test's process outlives the run, whose code may still throw.
    if (!ownsProcess) this.#ending ??= { code, since: Date.now() };
    return code;
  }

  /** Libraries call `process.exit(0)` on a signal or on Ctrl-C. That must not pass an interruption or a failure for a success. */
  #codeInPlaceOfSuccess(): number | undefined {
    const isCutShort = this.#state === "running" && keyJustPressed() === "Ctrl-C";
    return this.#ending?.code ?? (isCutShort ? SIGINT_CODE : undefined);
  }

  #correctExitCode(): number {
    const code = this.#codeInPlaceOfSuccess() ?? 0;
    if (code !== 0 && this.#run.ownsProcess) process.exitCode = code;
    return code;
  }

  /** Signals are left to the OS until the command needs them, because a handler cannot interrupt a synchronous loop. */
  #hookSignals(): void {
    if (this.#hooked !== "nothing" || !this.#run.ownsProcess) return;
    this.#hooked = "signals";
    const handler = (signal: NodeJS.Signals): void => {
      // With the handlers gone, a second signal ends the process at once, even inside a synchronous cleanup.
      for (const each of stopSignals()) process.off(each, handler);
      void this.interrupt(signal);
    };
    for (const signal of stopSignals()) process.on(signal, handler);
  }

  /** Ends the run as the signal does: `signal` aborts, the cleanups run, and the process dies by the signal. */
  async interrupt(signal: NodeJS.Signals): Promise<never> {
    const die = (): never => {
      this.#state = "exiting";
      return dieBySignal(signal);
    };
    // While the app has a listener of its own, a second signal would not end the process by itself.
    if (process.listenerCount(signal) > 0) process.once(signal, die);
    if (this.#ending) die();
    const hasReturned = this.#state === "returned";
    const ending = Object.assign(this.#beginEnding(signalExitCode(signal)), { signal });
    restoreTerminal();
    const reason = new DOMException(`interrupted by ${signal}`, "AbortError");
    this.#controller?.abort(reason);
    if (this.#controller && !hasReturned && !this.#closeStream) {
      await new Promise<void>((resolve) => {
        ending.onCommandDone = resolve;
        setTimeout(resolve, ABORT_GRACE);
      });
    }
    await this.#cleanUp(reason);
    this.#writeLastDocument(ending.code);
    // Dying by a signal skips the exit event, on which libraries remove their temporary files and locks.
    // Under --aot, a call of `emit` would keep Bun's APIs in the binary.
    if (globalThis.BOOTLINE_NO_BUN_API) for (const listener of process.rawListeners("exit")) listener(ending.code);
    else process.emit("exit", ending.code);
    process.removeAllListeners("exit");
    return die();
  }

  #beginEnding(code: number): Ending {
    const ending: Ending = { code, since: Date.now() };
    this.#ending = ending;
    if (this.#state !== "exiting") this.#state = "ending";
    immediate(() => Object.assign(ending, { hasYielded: true }));
    return ending;
  }

  async #cleanUp(reason: unknown): Promise<void> {
    this.#controller?.abort(reason);
    if (this.#closeStream)
      await this.#closeStream().catch((error: unknown) => followsFromAbort(error, reason) || this.#warn([error]));
    if (this.#cleanups.arePending()) this.#warn(await this.#cleanups.run());
  }

  #writeLastDocument(code: number): void {
    const signal = this.#ending?.signal ?? (code === SIGINT_CODE ? "SIGINT" : undefined);
    if (signal) writeErrorDocument(this.#run, { message: `interrupted by ${signal}`, code: "interrupted" });
    else if (code === 0 && (!this.#ending || this.isExitDeferred)) writeResultDocument(this.#run, null);
    else writeErrorDocument(this.#run, { message: `exited with code ${code}`, code: "internal" });
  }

  #cutCleanupsShort(): void {
    this.#warn(this.#cleanups.runNow());
    if (!this.#cleanups.areUnfinished()) return;
    this.#warn(this.#cleanups.abandon());
    this.#run.output.warn("the process ended before an asynchronous cleanup could finish");
  }

  #warn(cleanupErrors: readonly unknown[]): void {
    for (const error of cleanupErrors)
      if (!this.#noteArrival(error)) this.#run.output.warn(`a cleanup failed: ${messageOf(error)}`);
  }

  #noteArrival(error: unknown): boolean {
    const deferred = this.#ending?.deferredExit;
    if (!deferred || deferred.error !== error) return false;
    deferred.arrived = true;
    return true;
  }

  #exit(code?: number): never {
    this.#state = "exiting";
    return code === undefined ? process.exit() : process.exit(code);
  }
}
