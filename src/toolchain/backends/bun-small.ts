import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { shimsFor } from "../../host/bun-compat/gaps.ts";
import { STARTS_RUNTIME } from "../link/link-bundle.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { type BinaryTarget, runsHere } from "../targets.ts";
import type { Module } from "../trace/syntax/module.ts";

export interface SmallOptions {
  /** Bun's experimental options, which bun-types does not list yet. */
  readonly options: { readonly trim: true | { readonly remove: readonly string[] }; readonly aot?: boolean };
  readonly avoidsBunApi?: boolean;
  readonly explanation: string;
}

/** Bun's features that code written for Node cannot reach. --trim would keep them all once any module computes a name. */
const BUN_ONLY =
  `archive bundler color cookie cron csrf fs-router html-rewriter image json5 jsonc jsonl markdown password
  plugin redis s3 secrets shell sql toml webview xml yaml`.split(/\s+/);

/** Picks what `--small` can safely do for this app and target. */
export function chooseSmallOptions(
  { inspection, project }: PreparedApp,
  { plan, bundled }: Analysis,
  target: BinaryTarget,
  refusal?: string,
): SmallOptions {
  const hasPlugins = inspection.manifest.builtins?.includes("plugins");
  const modules = [...bundled.keys()];
  const startsRuntime = (module: Module): boolean =>
    (bundled.get(module) ? /\bfork\(/ : STARTS_RUNTIME).test(module.code);
  const obstacle =
    refusal ||
    (hasPlugins && "plugins are code from disk") ||
    (plan && "the app runs files from disk") ||
    (project.settings.external?.length && "external packages are code from disk") ||
    (modules.some(startsRuntime) && "the app may start its runtime") ||
    (modules.some(({ code }) => shimsFor(code).length > 0) && "the app needs a shim for one of Node's APIs") ||
    (!runsHere(target) && "it cannot cross-compile");
  if (!obstacle) {
    const trim = modules.some(({ code }) => /\bBun\b|["'`]bun[:"'`]|HTMLRewriter/.test(code)) || { remove: BUN_ONLY };
    const detail = trim === true ? "" : ", and left out Bun's own APIs, which the app never names";
    const avoidsBunApi = trim !== true && !modules.some(({ code }) => /\.emit\s*=[^=]/.test(code));
    return { options: { trim, aot: true }, avoidsBunApi, explanation: `--small used Bun's --trim and --aot${detail}` };
  }
  const caveat = hasPlugins ? '; "plugins install" will need npm or bun on PATH' : "";
  return { options: { trim: true }, explanation: `--small used Bun's --trim, but not --aot, as ${obstacle}${caveat}` };
}

/** The app's tsconfig.json with checking off. --aot would otherwise fail on type errors, which no other build does. */
export function uncheckedConfig(own: string, staging: string): string {
  const file = join(staging, "tsconfig.json");
  writeFileSync(
    file,
    JSON.stringify({ extends: existsSync(own) ? own : undefined, compilerOptions: { noCheck: true } }),
  );
  return file;
}
