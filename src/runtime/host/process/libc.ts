import { attempt } from "../../errors.ts";
import { isBun, isWindows } from "./runtime.ts";

/** The few functions of the C library for which Bun has no API. Texts are bytes that end in a NUL. */
interface Libc {
  setenv(name: Uint8Array, value: Uint8Array, overwrite: 1): number;
  unsetenv(name: Uint8Array): number;
  dup(fd: number): number;
  dup2(from: number, to: number): number;
  close(fd: number): number;
}

let loaded: Libc | undefined;

/** Undefined on Node, on Windows, under --aot, and in a sandbox that forbids FFI. */
export function libc(): Libc | undefined {
  if (!globalThis.BOOTLINE_AOT && isBun && !isWindows) {
    loaded ??= attempt(() => {
      const { dlopen } = process.getBuiltinModule("bun:ffi") as typeof import("bun:ffi");
      // musl answers to glibc's name too.
      return dlopen(process.platform === "darwin" ? "libSystem.B.dylib" : "libc.so.6", {
        setenv: { args: ["ptr", "ptr", "i32"], returns: "i32" },
        unsetenv: { args: ["ptr"], returns: "i32" },
        dup: { args: ["i32"], returns: "i32" },
        dup2: { args: ["i32", "i32"], returns: "i32" },
        close: { args: ["i32"], returns: "i32" },
      }).symbols;
    });
  }
  return loaded;
}
