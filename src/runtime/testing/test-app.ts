import { checkCli } from "../define/check-cli.ts";
import { findVersionOption } from "../define/check-command.ts";
import type { LoadedCommand } from "../define/command.ts";
import { isAppName, isCommandName, unscoped } from "../define/names.ts";
import { type App, describeApp } from "../program/app.ts";
import { type CommandRow, tableCatalog } from "../program/catalog.ts";
import { isCommanderCommand } from "../program/load.ts";

interface TestAppOptions {
  readonly argv?: readonly string[];
  readonly cli?: unknown;
  readonly services?: Readonly<Record<string, unknown>>;
  readonly name?: string;
}

/** Makes an app with this one command below its parents, and the argv that runs it. `json` is the test's package.json. */
export function createTestApp(
  command: LoadedCommand,
  options: TestAppOptions,
  json: Record<string, unknown>,
): { app: App; words: string[] } {
  if (isCommanderCommand(command))
    throw new TypeError("a Commander Command keeps what it has parsed, so it needs a process of its own: use runCli");
  const given = checkCli(options.cli ?? {}, 'the "cli" of runCommand');
  const replacements = Object.entries(options.services ?? {}).map(([name, each]) => [
    name,
    typeof each === "function" ? each : () => each,
  ]);
  const services = { ...given.services, ...Object.fromEntries(replacements) };
  const cli = { ...given, services, builtins: [] };

  const chain = [command];
  while (chain[0]?.parent) chain.unshift(chain[0].parent);
  const own = wordsFor(chain, options.name);
  const rows = chain.map((each, at): CommandRow => {
    const path = own.slice(0, own.length - (chain.length - 1 - at)).join(" ");
    return { path, owner: "app", source: "runCommand", load: () => each };
  });
  // A command is a group only if it has a command below it.
  if (command?.sharedOptions)
    rows.push({ path: `${own.join(" ")} _`, owner: "app", source: "runCommand", hidden: true });

  const name = unscoped(String(json.name));
  const facts = { name: json.name && isAppName(name) ? name : "app", version: String(json.version ?? "0.0.0") };
  return {
    app: { manifest: describeApp(cli, facts, true), catalog: tableCatalog(rows), loadCli: () => cli },
    words: [...own, ...(options.argv ?? [])],
  };
}

function wordsFor(chain: readonly LoadedCommand[], name: string | undefined): string[] {
  const words = name?.split(" ").filter(Boolean) ?? [];
  if (!words.every(isCommandName)) throw new TypeError(`"${name}" cannot be a command's name`);
  const [first] = chain;
  // The root shares no options, and has -V and --version built in.
  const hasVersion = first && findVersionOption(first);
  if (words.length === 0 && (chain.length > 1 || first?.sharedOptions || hasVersion)) words.push("command");
  while (words.length > 0 && words.length < chain.length) words.unshift("group");
  return words;
}
