// Bun puts the bytecode of each builtin that a bundle imports into the binary, and rewrites it whenever the app gains a
// string. Got this way, the ones that only an update needs stay out of every update's download.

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
