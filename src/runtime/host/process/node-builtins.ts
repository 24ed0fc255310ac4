// Node's modules, each loaded on first use. A static import would load a module on every run, and evaluate all of its lazy
// getters. It would also put the module's bytecode into a Bun binary, and so into the download of every update.
// Under --aot, Bun keeps only the modules for which it sees a `require`.

export const fs = (): typeof import("node:fs") =>
  globalThis.BOOTLINE_AOT ? require("node:fs") : process.getBuiltinModule("node:fs");
export const path = (): typeof import("node:path") =>
  globalThis.BOOTLINE_AOT ? require("node:path") : process.getBuiltinModule("node:path");
export const os = (): typeof import("node:os") =>
  globalThis.BOOTLINE_AOT ? require("node:os") : process.getBuiltinModule("node:os");
export const url = (): typeof import("node:url") =>
  globalThis.BOOTLINE_AOT ? require("node:url") : process.getBuiltinModule("node:url");
export const modules = (): typeof import("node:module") =>
  globalThis.BOOTLINE_AOT ? require("node:module") : process.getBuiltinModule("node:module");
export const util = (): typeof import("node:util") =>
  globalThis.BOOTLINE_AOT ? require("node:util") : process.getBuiltinModule("node:util");
export const tty = (): typeof import("node:tty") =>
  globalThis.BOOTLINE_AOT ? require("node:tty") : process.getBuiltinModule("node:tty");
export const streams = (): typeof import("node:stream") =>
  globalThis.BOOTLINE_AOT ? require("node:stream") : process.getBuiltinModule("node:stream");
export const consoles = (): typeof import("node:console") =>
  globalThis.BOOTLINE_AOT ? require("node:console") : process.getBuiltinModule("node:console");
export const childProcess = (): typeof import("node:child_process") =>
  globalThis.BOOTLINE_AOT ? require("node:child_process") : process.getBuiltinModule("node:child_process");
export const zlib = (): typeof import("node:zlib") =>
  globalThis.BOOTLINE_AOT ? require("node:zlib") : process.getBuiltinModule("node:zlib");
export const crypto = (): typeof import("node:crypto") =>
  globalThis.BOOTLINE_AOT ? require("node:crypto") : process.getBuiltinModule("node:crypto");
export const net = (): typeof import("node:net") =>
  globalThis.BOOTLINE_AOT ? require("node:net") : process.getBuiltinModule("node:net");
export const tls = (): typeof import("node:tls") =>
  globalThis.BOOTLINE_AOT ? require("node:tls") : process.getBuiltinModule("node:tls");
