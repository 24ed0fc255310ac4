// Node's modules, each loaded on first use. A static import would load a module on every run, and evaluate all of its lazy
// getters. It would also put the module's bytecode into a Bun binary, and so into the download of every update.
// Under --aot, Bun keeps only the modules for which it sees a `require`.

export function fs(): typeof import("node:fs") {
  return globalThis.BOOTLINE_AOT ? require("node:fs") : process.getBuiltinModule("node:fs");
}

export function path(): typeof import("node:path") {
  return globalThis.BOOTLINE_AOT ? require("node:path") : process.getBuiltinModule("node:path");
}

export function os(): typeof import("node:os") {
  return globalThis.BOOTLINE_AOT ? require("node:os") : process.getBuiltinModule("node:os");
}

export function url(): typeof import("node:url") {
  return globalThis.BOOTLINE_AOT ? require("node:url") : process.getBuiltinModule("node:url");
}

export function modules(): typeof import("node:module") {
  return globalThis.BOOTLINE_AOT ? require("node:module") : process.getBuiltinModule("node:module");
}

export function util(): typeof import("node:util") {
  return globalThis.BOOTLINE_AOT ? require("node:util") : process.getBuiltinModule("node:util");
}

export function tty(): typeof import("node:tty") {
  return globalThis.BOOTLINE_AOT ? require("node:tty") : process.getBuiltinModule("node:tty");
}

export function streams(): typeof import("node:stream") {
  return globalThis.BOOTLINE_AOT ? require("node:stream") : process.getBuiltinModule("node:stream");
}

export function consoles(): typeof import("node:console") {
  return globalThis.BOOTLINE_AOT ? require("node:console") : process.getBuiltinModule("node:console");
}

export function childProcess(): typeof import("node:child_process") {
  return globalThis.BOOTLINE_AOT ? require("node:child_process") : process.getBuiltinModule("node:child_process");
}

export function zlib(): typeof import("node:zlib") {
  return globalThis.BOOTLINE_AOT ? require("node:zlib") : process.getBuiltinModule("node:zlib");
}

export function crypto(): typeof import("node:crypto") {
  return globalThis.BOOTLINE_AOT ? require("node:crypto") : process.getBuiltinModule("node:crypto");
}

export function http(): typeof import("node:http") {
  return globalThis.BOOTLINE_AOT ? require("node:http") : process.getBuiltinModule("node:http");
}

export function https(): typeof import("node:https") {
  return globalThis.BOOTLINE_AOT ? require("node:https") : process.getBuiltinModule("node:https");
}

export function net(): typeof import("node:net") {
  return globalThis.BOOTLINE_AOT ? require("node:net") : process.getBuiltinModule("node:net");
}

export function tls(): typeof import("node:tls") {
  return globalThis.BOOTLINE_AOT ? require("node:tls") : process.getBuiltinModule("node:tls");
}
