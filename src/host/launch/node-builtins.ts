import type * as Fs from "node:fs";
import type Module from "node:module";
import type * as Os from "node:os";
import type * as Path from "node:path";
import type * as Url from "node:url";

// Start-up code gets Node's modules through these, on first use. A static import would load them on every run,
// and as ES modules, which evaluates all their lazy getters.

export function fs(): typeof Fs {
  return process.getBuiltinModule("node:fs");
}

export function path(): typeof Path {
  return process.getBuiltinModule("node:path");
}

export function os(): typeof Os {
  return process.getBuiltinModule("node:os");
}

export function url(): typeof Url {
  return process.getBuiltinModule("node:url");
}

export function modules(): typeof Module {
  return process.getBuiltinModule("node:module");
}

/** Lets a runtime that is too old get as far as the message that says so. */
export async function backfillBuiltins(): Promise<void> {
  const { createRequire } = await import("node:module");
  process.getBuiltinModule = createRequire(process.execPath);
}
