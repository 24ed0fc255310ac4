import { messageOf } from "../errors.ts";
import { takeTold } from "../host/exec-path/protocol.ts";
import { writeAll } from "../host/files/read-write.ts";
import type { App } from "../program/app.ts";
import type { CompiledCommands } from "../program/compiled-catalog.ts";
import { stackOf } from "./run/report-error.ts";

/** Marks the lines in which the check reports to the build, among whatever the app's modules print. */
export const CHECK_LINE = "\nbootline-check ";

/** Acts on the role that this process was told, if any. Returns true if it is to go on as the app. */
export async function takeGivenRole(app: App, commands: CompiledCommands): Promise<boolean> {
  const told = takeTold();
  if (told?.role === "check") await importEverything(app, commands, told.excused ?? []);
  return globalThis.BOOTLINE_AOT || !told
    ? true
    : (await import("../host/exec-path/child/handle-request.ts")).takeRole(told, app.manifest.name);
}

/** For the build's smoke test: imports each command, and runs none. */
async function importEverything(app: App, commands: CompiledCommands, excused: readonly string[]): Promise<never> {
  const report = (record: object): void => void writeAll(1, `${CHECK_LINE}${JSON.stringify(record)}\n`);
  // What the modules leave running, or throw later, is not the check's concern.
  process.on("uncaughtException", () => {});
  process.on("unhandledRejection", () => {});
  const rows = commands.index.split("\n").map((line) => line.split("\t"));
  const loads = new Map(
    rows.flatMap(([, , , id, source]) =>
      source && !excused.includes(source) ? [[source, () => commands.load(Number(id))] as const] : [],
    ),
  );
  for (const [source, load] of [["", async () => app.loadCli()] as const, ...loads]) {
    report({ loading: source });
    await load().catch((error: unknown) => {
      const stack = stackOf(error);
      report({ failed: source, problem: stack.includes(messageOf(error)) ? stack : `${messageOf(error)}\n${stack}` });
      process.exit(1);
    });
  }
  report({ done: true });
  process.exit(0);
}
