import type { LoadedCli } from "../define/cli.ts";
import { ROLE_VARIABLE, self } from "../host/exec-path/protocol.ts";
import { traceChunk } from "../host/output/stage-trace.ts";
import type { App, AppManifest } from "../program/app.ts";
import { bareRequest } from "../program/builtin-flags.ts";
import { type CompiledCommands, compiledCatalog } from "../program/compiled-catalog.ts";
import { findRoute, skipGlobalFlags } from "../program/route.ts";
import { boot } from "./pipeline.ts";

/** What the entry module of a built app calls. Its definition was checked by the build. */
export function launch(
  manifest: AppManifest,
  commands: CompiledCommands,
  loadCli: () => Promise<{ default: LoadedCli }>,
): void {
  const app: App = {
    manifest,
    catalog: compiledCatalog(commands),
    configKeys: commands.configKeys,
    async loadCli() {
      traceChunk("cli");
      return (await loadCli()).default;
    },
  };
  self.isCalledBy = (words) => isCalledBy(app, words);
  if (process.env[ROLE_VARIABLE] === undefined) void boot(() => app);
  else
    void import("./launch-roles.ts").then(
      async ({ takeGivenRole }) => (await takeGivenRole(app, commands)) && boot(() => app),
    );
}

/** Whether the words name one of the app's commands, or start with a flag that is the app's and not also Node's. */
function isCalledBy({ manifest, catalog }: App, words: readonly string[]): boolean {
  const { entry, viaHelp } = findRoute(words, manifest, catalog);
  if (entry.path !== "" || viaHelp || bareRequest(words) || manifest.aliases?.[words[0] ?? ""] !== undefined)
    return true;
  return words[0]?.startsWith("--") === true && skipGlobalFlags(words, 0, manifest, true) > 0;
}
