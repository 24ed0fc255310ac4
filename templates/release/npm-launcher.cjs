#!/usr/bin/env node
// Starts the binary from the package for this platform, which npm installed as an optional dependency.
const { spawn } = require("node:child_process");
const fs = require("node:fs");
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

/** Every descriptor that the shell opened, such as that of <(...), at its own number. Node would pass on only three. */
function openDescriptors() {
  const stdio = ["inherit", "inherit", "inherit"];
  const attempt = (work) => {
    try {
      return work();
    } catch {
      return undefined;
    }
  };
  const statOf = (fd) => attempt(() => fs.fstatSync(fd));
  const modeOf = (fd) => attempt(() => fs.lstatSync(`/proc/self/fd/${fd}`).mode & 0o600);
  // Both ends of one pipe, side by side, are Node's own, unless they are the job server of make.
  const isOwnPipe = (fd) =>
    !process.env.MAKEFLAGS &&
    statOf(fd)?.isFIFO() &&
    statOf(fd + 1)?.ino === statOf(fd).ino &&
    modeOf(fd) === 0o400 &&
    modeOf(fd + 1) === 0o200;
  for (const fd of attempt(() => fs.readdirSync("/dev/fd").map(Number)) ?? []) {
    // The descriptors of Node's event loop have no type of file.
    if (fd > 2 && statOf(fd)?.mode & fs.constants.S_IFMT && !isOwnPipe(fd) && !isOwnPipe(fd - 1)) stdio[fd] = fd;
  }
  return Array.from(stdio, (each) => each ?? "ignore");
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
const child = spawn(binary, process.argv.slice(2), { stdio: isWindows ? "inherit" : openDescriptors() });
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
