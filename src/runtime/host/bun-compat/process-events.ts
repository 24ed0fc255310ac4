type Listener = (...args: unknown[]) => void;

/** The events that Node sends through `process.emit` even if nothing listens, and that libraries therefore catch there. */
const EVENTS = ["exit", "beforeExit", "warning"];

/**
 * Bun calls the listeners of these events itself, so a library that wraps `process.emit`, as signal-exit does, never hears
 * of them. Here a last listener passes each event through the wrapper, and the wrapped function then does nothing.
 */
export function shimProcessEmit(): void {
  const target = process as NodeJS.EventEmitter;
  const { emit } = target;
  // Bun's own listener prints a warning. A wrapper that swallows the event must keep it from doing so.
  const printers = target.listeners("warning").filter(({ name }) => name === "onWarning") as Listener[];
  for (const printer of printers) target.off("warning", printer);
  const [emitting, relaying] = [new Set<string | symbol>(), new Set<string | symbol>()];
  const during = <T>(events: Set<string | symbol>, name: string | symbol, work: () => T): T => {
    const isOuter = !events.has(name);
    events.add(name);
    try {
      return work();
    } finally {
      if (isOuter) events.delete(name);
    }
  };

  target.emit = function (name, ...args) {
    if (name === "warning") for (const printer of printers) printer(...args);
    return relaying.has(name) || during(emitting, name, () => emit.call(this, name, ...args));
  };
  const relays = new Map<unknown, Listener>(
    EVENTS.map((name) => [
      name,
      // An event that the program emitted has been through the wrapper already.
      (...args) => void (emitting.has(name) || during(relaying, name, () => target.emit(name, ...args))),
    ]),
  );

  const { on } = target;
  for (const [name, relay] of relays) on.call(target, name as string, relay);
  for (const method of ["on", "addListener", "once", "removeAllListeners"] as const) {
    const change = target[method] as (...args: unknown[]) => NodeJS.EventEmitter;
    target[method] = function (this: NodeJS.EventEmitter, ...args: unknown[]) {
      change.apply(this, args);
      const relay = relays.get(args[0]);
      // The relay stays the last listener.
      return relay ? on.call(this.off(args[0] as string, relay), args[0] as string, relay) : this;
    };
  }
}
