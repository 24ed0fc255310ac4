import { REQUEST_ENV, thisProgram } from "../host/exec-path/protocol.ts";
import { traceChunk } from "../host/output/stage-trace.ts";
import type { App, AppManifest } from "../program/app.ts";
import { loneRequest } from "../program/builtin-flags.ts";
import { type CompiledCommands, compiledCatalog } from "../program/compiled-catalog.ts";
import { findRoute, skipGlobalFlags } from "../program/route.ts";
import { boot } from "./pipeline.ts";

/** The entry module of a built app calls this function. The build has checked the app's definitions already. */
export function launch(manifest: AppManifest, commands: CompiledCommands, loadCli: App["loadCli"]): void {
  const app: App = {
    manifest,
    catalog: compiledCatalog(commands),
    loadCli() {
      traceChunk("cli");
      return loadCli();
    },
  };
  thisProgram.isOwnArgv = (argv) => isOwnArgv(app, argv);
  if (process.env[REQUEST_ENV] === undefined) void boot(() => app);
  else void handleRequest(app, commands);
}

async function handleRequest(app: App, commands: CompiledCommands): Promise<void> {
  const { handleAppRequest } = await import("./handle-app-request.ts");
  if (await handleAppRequest(app, commands)) await boot(() => app);
}

/** Whether argv names one of the app's commands, or starts with a flag that the app has and Node does not. */
function isOwnArgv({ manifest, catalog }: App, argv: readonly string[]): boolean {
  const { entry, viaHelp } = findRoute(argv, manifest, catalog);
  if (entry.path !== "" || viaHelp || loneRequest(argv) || manifest.aliases?.[argv[0] ?? ""] !== undefined) return true;
  return argv[0]?.startsWith("--") === true && skipGlobalFlags(argv, 0, manifest, true) > 0;
}
