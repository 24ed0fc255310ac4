import { usageError } from "../errors.ts";

export interface DevFlags {
  app?: string;
  watch?: boolean;
  inspect?: string;
  runtime?: string;
}

const FLAG = /^--(?:(app|runtime|inspect)(?:=(.*))?|(watch))$/s;

/**
 * Takes dev's own flags from the start of the words. `appFlags` gives those that the app in this folder has for itself,
 * or "any" if it cannot say, and is asked only if there is a doubt.
 */
export async function readDevFlags(
  words: readonly string[],
  appFlags: () => Promise<readonly string[] | "any">,
): Promise<{ flags: DevFlags; words: readonly string[] }> {
  const flags: DevFlags = {};
  const taken = FLAG.test(words[0] ?? "") ? await appFlags() : [];
  let at = 0;
  for (let match = FLAG.exec(words[0] ?? ""); match; match = FLAG.exec(words[at] ?? "")) {
    const name = match[1] ?? "watch";
    if (taken !== "any" && flags.app === undefined && taken.includes(name)) break;
    at++;
    if (name === "watch") flags.watch = true;
    else if (name === "inspect") flags.inspect = match[2] ?? "";
    else flags[name as "app" | "runtime"] = match[2] ?? words[at++] ?? "";
  }
  const isClosed = words[at] === "--";
  if (taken === "any" && !isClosed) return { flags: {}, words };
  if (flags.app === "") throw usageError("option --app needs a folder");
  if (!/^(bun|node)$/.test(flags.runtime ?? "bun"))
    throw usageError(`invalid value "${flags.runtime}" for --runtime: expected bun or node`);
  return { flags, words: words.slice(isClosed ? at + 1 : at) };
}
