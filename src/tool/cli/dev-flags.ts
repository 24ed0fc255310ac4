import { usageError } from "../../runtime/errors.ts";

export interface DevFlags {
  app?: string;
  watch?: boolean;
  inspect?: string;
  runtime?: string;
}

const FLAG = /^--(?:(app|runtime|inspect)(?:=(.*))?|(watch))$/s;

/**
 * Takes dev's own flags from the start of argv. The app's flags of the same name win: `appFlags` lists them, or gives "any"
 * if they cannot be known.
 */
export async function readDevFlags(
  argv: readonly string[],
  appFlags: () => Promise<readonly string[] | "any">,
): Promise<{ flags: DevFlags; argv: readonly string[] }> {
  const flags: DevFlags = {};
  const taken = FLAG.test(argv[0] ?? "") ? await appFlags() : [];
  let at = 0;
  for (let match = FLAG.exec(argv[0] ?? ""); match; match = FLAG.exec(argv[at] ?? "")) {
    const name = match[1] ?? "watch";
    if (taken !== "any" && flags.app === undefined && taken.includes(name)) break;
    at++;
    if (name === "watch") flags.watch = true;
    else if (name === "inspect") flags.inspect = match[2] ?? "";
    else flags[name as "app" | "runtime"] = match[2] ?? argv[at++] ?? "";
  }
  const isClosed = argv[at] === "--";
  if (taken === "any" && !isClosed) return { flags: {}, argv };
  if (flags.app === "") throw usageError("option --app needs a folder");
  if (!/^(bun|node)$/.test(flags.runtime ?? "bun"))
    throw usageError(`invalid value "${flags.runtime}" for --runtime: expected bun or node`);
  return { flags, argv: argv.slice(isClosed ? at + 1 : at) };
}
