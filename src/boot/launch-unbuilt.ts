import { checkCli } from "../define/check-cli.ts";
import type { CliDefinition, CommandListings, LoadedCli } from "../define/cli.ts";
import { CliError } from "../define/cli-error.ts";
import type { None } from "../define/command.ts";
import { isAppName, joinWords, unscoped } from "../define/names.ts";
import { findPackage } from "../host/files/json-file.ts";
import { launchedFile } from "../host/launch/how-launched.ts";
import { path } from "../host/launch/node-builtins.ts";
import { type App, describeApp, type PackageFacts } from "../program/app.ts";
import { type CommandRow, tableCatalog } from "../program/catalog.ts";
import { builtinRows } from "./builtin-rows.ts";
import { boot } from "./pipeline.ts";

/** Runs an app without the tool. It resolves when the command has succeeded; a failure ends the process. */
export function run<O, S = None>(definition: CliDefinition<O, S>): Promise<void> {
  return boot(async (): Promise<App> => {
    // Lets a runtime that is too old get as far as the message that says so.
    process.getBuiltinModule ??= (await import("node:module")).createRequire(process.execPath);
    const cli = checkCli(definition, process.argv[1] ?? "run");
    const own = listedRows(cli.commands ?? {}, "");
    const catalog = tableCatalog([...own, ...builtinRows(cli.builtins ?? [], own)]);
    const manifest = describeApp(cli, packageFacts(cli), catalog.root.load !== undefined);
    return { manifest, catalog, loadCli: () => cli };
  });
}

function listedRows(listings: CommandListings, parent: string): CommandRow[] {
  return Object.entries(listings).flatMap(([name, { commands, ...listing }]): CommandRow[] => {
    const path = name === "index" ? parent : joinWords(parent, name);
    // The text of `() => import("./greet.js")` is the only place that names the file.
    const file = /import\(\s*["'`]([^"'`$]+)["'`]/.exec(String(listing.load))?.[1];
    const row: CommandRow = { ...listing, path, owner: "app", source: file ?? `command "${path || "index"}"` };
    const inner = listedRows(commands ?? {}, path);
    const index = inner.find((each) => each.path === path);
    return [{ ...row, ...index }, ...inner];
  });
}

function packageFacts(cli: LoadedCli): PackageFacts {
  if (cli.name && cli.version) return { name: cli.name, version: cli.version };
  const { name, version, description } = findPackage(path().dirname(launchedFile()))?.manifest ?? {};
  const appName = cli.name ?? (typeof name === "string" ? unscoped(name) : "");
  if (!isAppName(appName))
    throw new CliError("the app has no usable name", { hint: 'Give defineCli a "name", such as "acme".' });
  return {
    name: appName,
    version: typeof version === "string" ? version : "0.0.0",
    description: typeof description === "string" ? description : undefined,
  };
}
