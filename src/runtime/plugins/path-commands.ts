import type { LoadedCommand } from "../define/command.ts";
import { isCommandName } from "../define/names.ts";
import { findOnPath, runInForeground } from "../host/system/programs.ts";
import type { ImportedCommand } from "../program/load.ts";
import type { Route } from "../program/route.ts";
import type { Session } from "../program/session.ts";
import { describeCommand } from "../program/spec.ts";

/** If `acme-<word>` is on PATH, returns a route to it as to a raw command. */
export function routeToExternal(session: Session, word: string): (ImportedCommand & { route: Route }) | undefined {
  const file = isCommandName(word) ? findOnPath(`${session.app.manifest.name}-${word}`)[0] : undefined;
  if (!file) return undefined;
  const { leading, trailing, unmatched = 0, viaHelp } = session.route;
  const route: Route = {
    entry: { path: word, isGroup: false, source: file, owner: "external" },
    groups: [],
    scope: session.route.scope,
    leading: [...leading, ...trailing.slice(0, unmatched)],
    trailing: [...trailing.slice(unmatched + 1), ...(viaHelp ? ["--help"] : [])],
    viaHelp: false,
  };
  const command: LoadedCommand = {
    raw: true,
    async run({ rest }) {
      process.exitCode = await runInForeground(file, rest);
    },
  };
  return { route, command, spec: describeCommand(command) };
}
