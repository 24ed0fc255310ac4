import { spawn } from "node:child_process";
import { constants } from "node:os";
import { onTestFinished } from "vitest";

/**
 * Starts a process. `done` gives its output and its exit code as a shell sees it; `until` waits for some output.
 * After `limit` milliseconds it is killed, with all that it started.
 */
export function start(file, args, { stdin, limit, ...options } = {}) {
  const child = spawn(file, args, { detached: limit !== undefined, ...options });
  // Its whole group, since a stray child would keep the pipes open.
  const timer = limit && setTimeout(() => process.kill(-child.pid, "SIGKILL"), limit);
  child.on("close", () => clearTimeout(timer));
  const chunks = { stdout: [], stderr: [] };
  const text = (name) => Buffer.concat(chunks[name]).toString();
  for (const name of ["stdout", "stderr"]) child[name]?.on("data", (chunk) => chunks[name].push(chunk));
  child.stdin?.on("error", () => {}).end(stdin);
  const done = new Promise((resolve, reject) => {
    child.on("error", reject).on("close", (code, signal) => {
      resolve({ stdout: text("stdout"), stderr: text("stderr"), code: code ?? 128 + constants.signals[signal] });
    });
  });
  const until = (expected) =>
    new Promise((resolve, reject) => {
      const check = () =>
        (text("stdout") + text("stderr")).includes(expected) && resolve(text("stdout") + text("stderr"));
      for (const name of ["stdout", "stderr"]) child[name].on("data", check);
      done.then(({ stderr }) => reject(new Error(`it ended without printing "${expected}": ${stderr}`)));
      check();
    });
  try {
    // Where tests run side by side, this would be called when any of them ends.
    if (!limit) onTestFinished(() => void child.kill("SIGKILL"));
  } catch {
    // Started by a set-up hook, outside any test.
  }
  return { child, done, until };
}

export function exec(file, args, options) {
  return start(file, args, options).done;
}

/** For a step that a test only needs to have worked. */
export async function succeed(running) {
  const result = await running;
  if (result.code !== 0) throw new Error(`exit code ${result.code}\n${result.stdout}${result.stderr}`);
  return result;
}
