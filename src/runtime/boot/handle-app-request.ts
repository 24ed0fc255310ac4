import { messageOf } from "../errors.ts";
import { consumeLaunchRequest } from "../host/exec-path/protocol.ts";
import { writeAll } from "../host/files/read-write.ts";
import type { App } from "../program/app.ts";
import { type CompiledCommands, readIndexLine } from "../program/compiled-catalog.ts";
import { stackOf } from "./run/report-error.ts";

/** Marks the lines in which the check reports to the build, among whatever the app's modules print. */
export const CHECK_LINE = "\nbootline-check ";

/** Handles this process's launch request, if there is one. Returns true if the process should go on as the app. */
export async function handleAppRequest(app: App, commands: CompiledCommands): Promise<boolean> {
  const request = consumeLaunchRequest();
  if (request?.role === "check") await importEverything(app, commands, request.excused ?? []);
  return globalThis.BOOTLINE_AOT || !request
    ? true
    : (await import("../host/exec-path/child/handle-request.ts")).handleLaunchRequest(request, app.manifest.name);
}

/** Imports each command and runs none, for the build's smoke test. */
async function importEverything(app: App, commands: CompiledCommands, excused: readonly string[]): Promise<never> {
  const report = (record: object): void => void writeAll(1, `${CHECK_LINE}${JSON.stringify(record)}\n`);
  // What the modules leave running, or throw later, is not the check's concern.
  process.on("uncaughtException", () => {});
  process.on("unhandledRejection", () => {});
  const lines = commands.index
    .split("\n")
    .map(readIndexLine)
    .filter(({ source }) => source && !excused.includes(source));
  const loads = new Map(lines.map(({ source, id }) => [source, () => commands.load(id)]));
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
