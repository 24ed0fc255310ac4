// A command uses `process` and `console` as if it were alone. While guests run, those answer each from its own state, by
// the asynchronous context that asks. All other code gets the real ones.

import { AsyncLocalStorage, createHook } from "node:async_hooks";
import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import type { Readable } from "node:stream";
import { homeFolder } from "../host/files/paths.ts";
import type { StdFd } from "../host/output/terminal.ts";
import type { Env } from "../host/process/env.ts";
import { patchChildren } from "./child-env.ts";
import { forwardingEnv, forwardingStream, Patches } from "./patches.ts";

/** A run inside a test's process. */
export interface Guest {
  readonly console: Console;
  argv: string[];
  env: Env;
  stdin: Readable;
  write(fd: StdFd, data: string | Uint8Array): void;
  /** Takes what it threw and nothing caught. */
  fail(error: unknown): void;
  /** May throw, to end the run later. */
  holdExit(code: number): void;
  /** Called once, in the place of ending the process. */
  exit(code: number): void;
}

interface Visit {
  readonly guest: Guest;
  readonly listeners: [event: string, listener: (...args: unknown[]) => void][];
  readonly timers: Set<NodeJS.Timeout>;
  exitCode?: typeof process.exitCode;
  hasExited?: boolean;
}

const visits = new AsyncLocalStorage<Visit>();
const current = (): Guest | undefined => visits.getStore()?.guest;
const [repeat, stopRepeating] = [setInterval, clearInterval];
let present = 0;
let restore = (): void => {};

/** Does `work` as `guest`. When the last guest has left, the process is as the first one found it. */
export async function host(guest: Guest, work: () => Promise<void>): Promise<void> {
  const visit: Visit = { guest, listeners: [], timers: new Set() };
  if (present++ === 0) restore = takeOverProcess();
  try {
    // In a callback of its own, so that none of the test's code shares one with the guest.
    await visits.run(visit, () => Promise.resolve().then(work));
  } finally {
    for (const [event, listener] of visit.listeners) process.off(event, listener);
    leaveAfterTimers(visit);
  }
}

/** A timer that the guest left behind could still print, throw or exit. */
function leaveAfterTimers({ timers }: Visit): void {
  const tryToLeave = (): boolean => {
    if ([...timers].some((timer) => timer.hasRef() && !Reflect.get(timer, "_destroyed"))) return false;
    if (--present === 0) restore();
    return true;
  };
  if (tryToLeave()) return;
  const poll = repeat(() => tryToLeave() && stopRepeating(poll), 20).unref();
}

function takeOverProcess(): () => void {
  const patches = new Patches(current);
  const folder = process.cwd();
  const watcher = watchCallbacks();

  patches.property(
    process,
    "argv",
    (guest) => guest.argv,
    (guest, argv) => Object.assign(guest, { argv }),
  );
  patches.shared(process, "env", forwardingEnv);
  patches.shared(process, "stdin", forwardingStream);
  patchChildren(patches);
  patches.method(os, "homedir", (guest) => homeFolder(guest.env));
  patches.method(process, "exit", (_, code) => exit(visits.getStore() as Visit, code ?? watcher.claimExitCode()));
  patches.method(
    process,
    "emit",
    (guest, _, error) => guest.fail(error) ?? true,
    (event) => event === "uncaughtException" || event === "unhandledRejection",
  );
  for (const [fd, stream] of [
    [1, process.stdout],
    [2, process.stderr],
  ] as const) {
    patches.property(stream, "isTTY", () => undefined);
    patches.method(stream, "write", (guest, chunk, encoding, callback) => {
      const isEncoded = typeof chunk === "string" && typeof encoding === "string";
      guest.write(fd, isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : (chunk as Uint8Array));
      const done = [encoding, callback].find((each) => typeof each === "function");
      if (done) process.nextTick(done);
      return true;
    });
  }
  for (const name of CONSOLE_METHODS)
    patches.method(console, name, (guest, ...args) =>
      Reflect.apply(Reflect.get(guest.console, name), guest.console, args),
    );
  const noteListener = (event: string, listener: () => void): unknown =>
    visits.getStore()?.listeners.push([event, listener]);
  process.on("newListener", noteListener as never);
  patches.exposing(syncBuiltinESMExports);

  return () => {
    process.off("newListener", noteListener as never);
    watcher.stop();
    patches.undo();
    syncBuiltinESMExports();
    visits.disable();
    if (process.cwd() !== folder) process.chdir(folder);
  };
}

const CONSOLE_METHODS = `log info debug warn error table dir dirxml trace assert count countReset time timeLog timeEnd
  group groupCollapsed groupEnd clear`.split(/\s+/);

function exit(visit: Visit, given: unknown): never {
  const code = Number(given ?? 0) & 0xff;
  if (!visit.hasExited) {
    visit.guest.holdExit(code);
    visit.hasExited = true;
    try {
      for (const [event, listener] of visit.listeners) {
        if (event === "exit" && process.listeners("exit").includes(listener)) listener(code);
      }
    } finally {
      visit.guest.exit(code);
    }
  }
  throw new Error(`the command has ended with process.exit(${code})`);
}

/** `process.exitCode` cannot be redefined. So after each callback, a change to it goes to the guest that made it. */
function watchCallbacks(): { claimExitCode(): typeof process.exitCode; stop(): void } {
  let hosts = process.exitCode;
  const claimExitCode = (): typeof process.exitCode => {
    const visit = visits.getStore();
    if (!visit) hosts = process.exitCode;
    else if (process.exitCode !== hosts) {
      visit.exitCode = process.exitCode;
      process.exitCode = hosts;
    }
    return visit?.exitCode;
  };
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type === "Timeout") visits.getStore()?.timers.add(resource as NodeJS.Timeout);
    },
    after: claimExitCode,
  }).enable();
  return { claimExitCode, stop: () => void hook.disable() };
}
