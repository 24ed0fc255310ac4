import { existsSync } from "node:fs";

interface Machine {
  readonly os: string;
  readonly arch: string;
  readonly musl: boolean;
}

export function thisMachine(): Machine {
  const { platform, arch } = process;
  // A glibc system may have musl's loader too, so glibc's loader decides.
  const hasGlibc =
    ["/lib64/ld-linux-x86-64.so.2", "/lib/ld-linux-aarch64.so.1"].some(existsSync) &&
    !existsSync("/etc/alpine-release");
  const hasMusl = existsSync(`/lib/ld-musl-${arch === "arm64" ? "aarch64" : "x86_64"}.so.1`);
  return { os: platform === "win32" ? "windows" : platform, arch, musl: platform === "linux" && hasMusl && !hasGlibc };
}

/** An environment with nothing of the user's in it: only what the OS needs, and `folder` for every place to write. */
export function blankEnv(folder: string): Record<string, string> {
  const places = ["HOME", "USERPROFILE", "APPDATA", "LOCALAPPDATA", "TMPDIR", "TEMP", "TMP"];
  const system: Record<string, string> = process.env.SystemRoot ? { SystemRoot: process.env.SystemRoot } : {};
  return { ...system, ...Object.fromEntries(places.map((name) => [name, folder])) };
}
