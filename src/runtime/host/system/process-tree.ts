import { attempt } from "../../errors.ts";
import { childProcess, fs } from "../process/node-builtins.ts";
import { isWindows } from "../process/runtime.ts";

/**
 * Kills the process group that `pid` leads, and all of its descendants. A daemon leaves both the group and its parent, so
 * on Linux it is found by `variable`: an entry such as `HOME=/tmp/x` that no other process has.
 */
export function killProcessTree(pid: number, variable: string): void {
  if (isWindows)
    return void childProcess().spawnSync("taskkill", ["/pid", String(pid), "/t", "/f"], { windowsHide: true });
  const parents = listProcesses();
  const tree = new Set([pid, ...[...parents.keys()].filter((each) => hasVariable(each, variable))]);
  for (const member of tree) for (const [child, parent] of parents) if (parent === member) tree.add(child);
  // A process may have ended already.
  for (const each of [-pid, ...tree]) if (each < 0 || parents.has(each)) attempt(() => process.kill(each, "SIGKILL"));
}

function listProcesses(): Map<number, number> {
  if (process.platform === "linux") {
    const ids = fs()
      .readdirSync("/proc")
      .filter((name) => /^\d+$/.test(name));
    return new Map(ids.map((id) => [Number(id), Number(/^PPid:\s*(\d+)/m.exec(readProc(Number(id), "status"))?.[1])]));
  }
  const { stdout } = childProcess().spawnSync("/bin/ps", ["-A", "-o", "pid=,ppid="], { encoding: "utf8" });
  return new Map([...(stdout ?? "").matchAll(/(\d+) +(\d+)/g)].map(([, id, parent]) => [Number(id), Number(parent)]));
}

function hasVariable(pid: number, variable: string): boolean {
  return `\0${readProc(pid, "environ")}`.includes(`\0${variable}\0`);
}

function readProc(pid: number, name: string): string {
  return attempt(() => fs().readFileSync(`/proc/${pid}/${name}`, "utf8")) ?? "";
}
