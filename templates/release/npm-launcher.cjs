#!/usr/bin/env node
// Starts the binary from the package for this platform, which npm installed as an optional dependency.
const { spawn } = require("node:child_process");
const { isatty } = require("node:tty");
const { name, bin, optionalDependencies } = require("./package.json");

const isWindows = process.platform === "win32";
const platform = `${name}-${isWindows ? "windows" : process.platform}-${process.arch}`;
const file = `${Object.keys(bin)[0]}${isWindows ? ".exe" : ""}`;

function locate(candidate) {
  try {
    return candidate in optionalDependencies ? [require.resolve(`${candidate}/${file}`)] : [];
  } catch {
    return [];
  }
}

// A package manager that does not know "libc" installs both Linux packages.
const found = [platform, `${platform}-musl`].flatMap(locate);
const binary = found.length > 1 && !process.report.getReport().header.glibcVersionRuntime ? found[1] : found[0];
if (!binary) {
  const hint =
    platform in optionalDependencies
      ? "Install it again, with optional dependencies."
      : "It has no build for this platform.";
  console.error(`error: ${name} needs the package ${platform}, which is not installed\n${hint}`);
  process.exit(1);
}

// The binary is started as itself here, even from within a run of it that offers it as a runtime.
delete process.env.BOOTLINE_ROLE;
const child = spawn(binary, process.argv.slice(2), { stdio: "inherit" });
// A terminal sends Ctrl-C to the child by itself.
const fromTerminal = isWindows || [0, 1, 2].some(isatty);
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => (signal === "SIGINT" && fromTerminal) || child.kill(signal));
}
child.on("error", (error) => {
  console.error(`error: cannot run ${binary}: ${error.message}`);
  process.exit(126);
});
child.on("exit", (code, signal) => {
  if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
  process.exitCode = code ?? 1;
});
