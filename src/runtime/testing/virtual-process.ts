// A command uses `process` and `console` as if it were alone. While virtual processes run, both objects are patched to
// answer from the state of the virtual process whose asynchronous context asks. All other code gets the real objects.

import { AsyncLocalStorage, createHook } from "node:async_hooks";
import { syncBuiltinESMExports } from "node:module";
import os from "node:os";
import type { Readable } from "node:stream";
import { homeFolder } from "../host/files/paths.ts";
import type { StdFd } from "../host/output/terminal.ts";
import type { Env } from "../host/process/env.ts";
import { forwardingEnv, forwardingStream, Patches, patchChildren } from "./patches.ts";

export interface VirtualProcess {
  readonly console: Console;
  argv: string[];
  env: Env;
  stdin: Readable;
  write(fd: StdFd, data: string | Uint8Array): void;
  /** Takes an uncaught exception or an unhandled rejection. */
  fail(error: unknown): void;
  /** Comes before `exit`, and may throw to defer it. */
  holdExit(code: number): void;
  /** Is called once, instead of ending the process. */
  exit(code: number): void;
}

interface ActiveProcess {
  readonly virtual: VirtualProcess;
  readonly listeners: [event: string, listener: (...args: unknown[]) => void][];
  readonly timers: Set<NodeJS.Timeout>;
  exitCode?: typeof process.exitCode;
  hasExited?: boolean;
}

const storage = new AsyncLocalStorage<ActiveProcess>();
const current = (): VirtualProcess | undefined => storage.getStore()?.virtual;
const [repeat, stopRepeating] = [setInterval, clearInterval];
let activeCount = 0;
let restore = (): void => {};

/** Runs `work` inside a virtual process. When the last virtual process has ended, the patches are undone. */
export async function runVirtually(virtual: VirtualProcess, work: () => Promise<void>): Promise<void> {
  const active: ActiveProcess = { virtual, listeners: [], timers: new Set() };
  if (activeCount++ === 0) restore = takeOverProcess();
  try {
    // `work` gets a callback of its own, which none of the test's code shares.
    await storage.run(active, () => Promise.resolve().then(work));
  } finally {
    for (const [event, listener] of active.listeners) process.off(event, listener);
    leaveAfterTimers(active);
  }
}

/** The patches stay while a leftover timer could still print, throw or exit. */
function leaveAfterTimers({ timers }: ActiveProcess): void {
  const tryToLeave = (): boolean => {
    if ([...timers].some((timer) => timer.hasRef() && !Reflect.get(timer, "_destroyed"))) return false;
    if (--activeCount === 0) restore();
    return true;
  };
  if (tryToLeave()) return;
  const poll = repeat(() => tryToLeave() && stopRepeating(poll), 20).unref();
}

function takeOverProcess(): () => void {
  const patches = new Patches(current);

  const watcher = watchCallbacks();

  patches.property(
    process,
    "argv",
    (virtual) => virtual.argv,
    (virtual, argv) => Object.assign(virtual, { argv }),
  );
  patches.shared(process, "env", forwardingEnv);
  patches.shared(process, "stdin", forwardingStream);
  patchChildren(patches);
  patches.method(os, "homedir", (virtual) => homeFolder(virtual.env));
  patches.method(process, "exit", (_, code) =>
    exit(storage.getStore() as ActiveProcess, code ?? watcher.claimExitCode()),
  );
  patches.method(
    process,
    "emit",
    (virtual, _, error) => virtual.fail(error) ?? true,
    (event) => event === "uncaughtException" || event === "unhandledRejection",
  );
  for (const [fd, stream] of [
    [1, process.stdout],
    [2, process.stderr],
  ] as const) {
    patches.property(stream, "isTTY", () => undefined);
    patches.method(stream, "write", (virtual, chunk, encoding, callback) => {
      const isEncoded = typeof chunk === "string" && typeof encoding === "string";
      virtual.write(fd, isEncoded ? Buffer.from(chunk, encoding as BufferEncoding) : (chunk as Uint8Array));
      const done = [encoding, callback].find((each) => typeof each === "function");
      if (done) process.nextTick(done);
      return true;
    });
  }
  for (const name of CONSOLE_METHODS)
    patches.method(console, name, (virtual, ...args) =>
      Reflect.apply(Reflect.get(virtual.console, name), virtual.console, args),
    );
  const noteListener = (event: string, listener: () => void): unknown =>
    storage.getStore()?.listeners.push([event, listener]);
  process.on("newListener", noteListener as never);
  patches.showingStubs(syncBuiltinESMExports);

  return () => {
    process.off("newListener", noteListener as never);
    watcher.stop();
    patches.undo();
    syncBuiltinESMExports();
    storage.disable();
  };
}

const CONSOLE_METHODS = `log info debug warn error table dir dirxml trace assert count countReset time timeLog timeEnd
  group groupCollapsed groupEnd clear`.split(/\s+/);

function exit(active: ActiveProcess, given: unknown): never {
  const code = Number(given ?? 0) & 0xff;
  if (!active.hasExited) {
    active.virtual.holdExit(code);
    active.hasExited = true;
    try {
      for (const [event, listener] of active.listeners) {
        if (event === "exit" && process.listeners("exit").includes(listener)) listener(code);
      }
    } finally {
      active.virtual.exit(code);
    }
  }
  throw new Error(`the command has ended with process.exit(${code})`);
}

/**
 * `process.exitCode` cannot be redefined. So after each callback, a change to it moves to the virtual process that made it.
 */
function watchCallbacks(): { claimExitCode(): typeof process.exitCode; stop(): void } {
  let realCode = process.exitCode;
  const claimExitCode = (): typeof process.exitCode => {
    const active = storage.getStore();
    if (!active) realCode = process.exitCode;
    else if (process.exitCode !== realCode) {
      active.exitCode = process.exitCode;
      process.exitCode = realCode;
    }
    return active?.exitCode;
  };
  const hook = createHook({
    init(_id, type, _trigger, resource) {
      if (type === "Timeout") storage.getStore()?.timers.add(resource as NodeJS.Timeout);
    },
    after: claimExitCode,
  }).enable();
  return { claimExitCode, stop: () => void hook.disable() };
}
