import { writeAll } from "../files/read-write.ts";
import { wrapBunSpawn } from "../process/env.ts";
import { libc } from "../process/libc.ts";
import { fs, modules } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";

// `console` and `process.stdout` are not the only ways to stdout: a child inherits descriptor 1, and a logger such as pino
// writes to it by number. Where the C library is at hand, the descriptor itself is pointed at stderr. Elsewhere the calls
// that take a descriptor are wrapped.

type Method = (this: unknown, ...args: unknown[]) => unknown;

export interface Reservation {
  /** The only way to the real stdout. */
  write(data: string | Uint8Array): void;
  release(): void;
}

/** Sends to stderr all that is written to descriptor 1 from now on. */
export function reserveStdout(): Reservation {
  return moveDescriptor() ?? wrapCalls();
}

function moveDescriptor(): Reservation | undefined {
  const c = libc();
  const saved = c?.dup(1) ?? -1;
  if (!c || saved < 0) return undefined;
  c.dup2(2, 1);
  return {
    write: (data) => writeAll(saved, data),
    release() {
      c.dup2(saved, 1);
      c.close(saved);
    },
  };
}

function wrapCalls(): Reservation {
  let isActive = true;
  const diverts = (): boolean => isActive;
  if (globalThis.BOOTLINE_BUN || isBun) divertBunSpawns(diverts);
  else divertNodeSpawns(diverts);
  const files = fs() as unknown as Record<string, Method>;
  for (const name of ["write", "writev", "writeFile", "appendFile"].flatMap((each) => [each, `${each}Sync`])) {
    // A proxy keeps what `util.promisify` looks for on these functions.
    files[name] = new Proxy(files[name] as Method, {
      apply: (native, self, [to, ...rest]) => native.call(self, isActive && to === 1 ? 2 : to, ...rest),
    });
  }
  if (!globalThis.BOOTLINE_BUN) modules().syncBuiltinESMExports();
  return {
    write(data) {
      isActive = false;
      try {
        writeAll(1, data);
      } finally {
        isActive = true;
      }
    },
    release() {
      isActive = false;
    },
  };
}

function divertBunSpawns(diverts: () => boolean): void {
  const divert = (given: unknown, slot: number): unknown =>
    given === 1 || (given === "inherit" && slot === 1) ? 2 : given;
  wrapBunSpawn((spawn, options) => {
    if (!diverts()) return spawn(options);
    const { stdio, stdout, stderr } = options;
    return spawn({ ...options, stdio: stdio?.map(divert), stdout: divert(stdout, 1), stderr: divert(stderr, 2) });
  });
}

/** The hooks go on the bindings, since loading node:child_process would cost each run milliseconds. */
function divertNodeSpawns(diverts: () => boolean): void {
  type Binding = { spawn: Method; Process: { prototype: { spawn: Method } } };
  const { binding } = process as unknown as { binding(name: string): Binding };
  for (const owner of [binding("process_wrap").Process.prototype, binding("spawn_sync")]) {
    const native = owner.spawn;
    owner.spawn = function (...args) {
      // Newer Nodes pass the list of descriptors as an argument of its own.
      const slots = args.flatMap((arg) => (arg as { stdio?: unknown } | undefined)?.stdio ?? arg) as { fd?: number }[];
      for (const slot of slots) if (slot?.fd === 1 && diverts()) slot.fd = 2;
      return native.apply(this, args);
    };
  }
}
