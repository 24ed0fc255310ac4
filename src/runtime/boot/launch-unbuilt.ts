import type { CliDefinition } from "../define/cli.ts";
import type { None } from "../define/command.ts";
import type { App } from "../program/app.ts";
import { boot } from "./pipeline.ts";

/** Runs an app without the tool. It resolves when the command has succeeded; a failure ends the process. */
export function run<O, S = None>(definition: CliDefinition<O, S>): Promise<void> {
  return boot(async (): Promise<App> => {
    // This polyfill lets a runtime that is too old get as far as the message that says so.
    if (!globalThis.BOOTLINE_AOT)
      process.getBuiltinModule ??= (await import("node:module")).createRequire(process.execPath);
    // A static import would put all the checks on the start-up path of every built app.
    return (await import("./unbuilt-app.ts")).describeListedApp(definition);
  });
}
