import { mkdirSync, mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test as base, describe, inject } from "vitest";
import { commandFor, guestPath, launches } from "./launches.js";
import { bun, homeEnv, isWindows, registryEnv, tool } from "./machine.js";
import { start, succeed } from "./process.js";

/** A temporary home and working directory, and ways to run things in them. */
export class Box {
  constructor(launch) {
    this.launch = launch;
    this.root = realpathSync(mkdtempSync(join(inject("scratch") ?? tmpdir(), "box-")));
    this.home = this.folder("home");
    this.cwd = this.folder("cwd");
    this.state = join(this.home, "acme");
    this.env = { ...homeEnv(this.home), ...launch?.env, ACME_HOME: this.guest(this.state) };
  }

  path(...parts) {
    return join(this.root, ...parts);
  }

  /** A path as the launched program sees it. */
  guest(path) {
    return this.launch ? guestPath(this.launch, path) : path;
  }

  folder(name) {
    mkdirSync(this.path(name), { recursive: true });
    return this.path(name);
  }

  /** Writes files into a folder of the box. An object is written as JSON, and a script is made executable. */
  write(files, folder = "cwd") {
    for (const [name, content] of Object.entries(files)) {
      const file = this.path(folder, name);
      const data = typeof content === "string" || Buffer.isBuffer(content) ? content : JSON.stringify(content);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, data, { mode: data.toString().startsWith("#!") ? 0o755 : 0o644 });
    }
    return this.path(folder);
  }

  spawn(file, args, options = {}) {
    return start(file, args, { cwd: this.cwd, limit: this.limit, ...options, env: { ...this.env, ...options.env } });
  }

  exec(file, args = [], options = {}) {
    return this.spawn(file, args, options).done;
  }

  /** Starts the test app, or with `options.binary` another program, the way this box's launch does. */
  start(args, { binary, ...options } = {}) {
    const [file, ...words] = commandFor(this.launch, args, binary);
    return this.spawn(file, words, options);
  }

  run(args, options) {
    return this.start(args, options).done;
  }

  async json(args, options) {
    return JSON.parse((await succeed(this.run(args, options))).stdout);
  }

  /** Runs a shell line in which `"$@"` is the test app. */
  shell(line, options, shell = "sh") {
    return this.exec(shell, ["-c", line, shell, ...commandFor(this.launch, [])], options);
  }

  /** Runs a command in a pseudo-terminal. Each step waits for some output, and then types, or with null closes it. */
  async terminal(command, { columns = 80, steps = [], env, ...options } = {}) {
    const job = JSON.stringify({ command, columns, steps });
    const flags = ["--no-env-file", join(import.meta.dirname, "terminal.js"), job];
    const { stdout, code } = await this.exec(bun, flags, { ...options, env: { TERM: "xterm", ...env } });
    return { screen: stdout.replaceAll("\r\n", "\n"), code };
  }

  bootline(args, options = {}) {
    return this.exec(tool, args, { ...options, env: { ...registryEnv(), ...options.env } });
  }

  npm(args, options = {}) {
    const words = isWindows ? args.map((word) => `"${word}"`) : args;
    return this.exec("npm", words, { ...options, shell: isWindows, env: { ...registryEnv(), ...options.env } });
  }

  logRecords(folder = join(this.state, "logs")) {
    const text = readdirSync(folder)
      .map((name) => readFileSync(join(folder, name), "utf8"))
      .join("");
    return text
      .trimEnd()
      .split("\n")
      .map((line) => JSON.parse(line));
  }

  remove() {
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}

export function testIn(launch) {
  return base.extend({
    // biome-ignore lint/correctness/noEmptyPattern: vitest reads a fixture's needs from this pattern.
    async box({}, use) {
      const box = new Box(launch);
      await use(box);
      box.remove();
    },
  });
}

export const test = testIn(undefined);

/** The filter for tests of what can differ by CPU: signals, file descriptors and calls into the C library. */
export const onEveryCpu = (launch) => !launch.shim;

/** Declares the same tests once for each way to launch the test app. A shim matters only to arguments, and qemu is slow. */
export function inEachLaunch(declare, filter = (launch) => !launch.shim && !launch.qemu) {
  for (const launch of launches.filter(filter)) describe(launch.name, () => declare(testIn(launch), launch));
}
