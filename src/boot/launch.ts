import type { LoadedCli } from "../define/cli.ts";
import { traceChunk } from "../host/trace.ts";
import type { AppManifest } from "../program/app.ts";
import { type CompiledCommands, compiledCatalog } from "../program/compiled-catalog.ts";
import { boot } from "./pipeline.ts";

/** What the entry module of a built app calls. Its definition was checked by the build. */
export function launch(
  manifest: AppManifest,
  commands: CompiledCommands,
  loadCli: () => Promise<{ default: LoadedCli }>,
): void {
  void boot(() => ({
    manifest,
    catalog: compiledCatalog(commands),
    async loadCli() {
      traceChunk("cli");
      return (await loadCli()).default;
    },
  }));
}
