import { joinWords } from "../define/names.ts";
import { attempt } from "../errors.ts";
import { type Catalog, type CommandRow, compareNames, tableCatalog } from "../program/catalog.ts";
import { pathsOf, type Session } from "../program/session.ts";
import { describeValues } from "../program/spec.ts";
import { refreshLink } from "./manifest.ts";
import { type PluginCommand, type PluginRecord, readPluginIndex } from "./plugin-index.ts";

// This folder installs and loads plugins. An index file records what each plugin adds, so that routing, help and completion
// run none of a plugin's code. Its module is imported only when its command or hook runs.

interface Claim {
  readonly plugin: PluginRecord;
  readonly path: string;
  readonly command: PluginCommand;
  /** The app or the plugin that won this command's name. */
  readonly lostTo?: string;
}

/** Decides who gets each command's name: the app wins a clash, and then the plugin that was installed first. */
export function resolveClashes({ app }: Session, plugins: readonly PluginRecord[]): Claim[] {
  const owners = new Map<string, string>();
  return plugins.flatMap((stored) => {
    const plugin = refreshLink(stored, app.manifest.name);
    return Object.entries(plugin.commands).map(([path, command]) => {
      const lostTo = isTakenByApp(path, app.catalog) ? app.manifest.name : owners.get(path);
      if (!lostTo) owners.set(path, plugin.name);
      return { plugin, path, command, lostTo };
    });
  });
}

export function withPlugins(session: Session, plugins: readonly PluginRecord[]): Catalog {
  const own = session.catalog;
  const claims = resolveClashes(session, plugins).filter(({ lostTo }) => !lostTo);
  const added = tableCatalog(claims.map((claim) => toRow(claim, session)));
  return {
    root: own.root,
    find: (parent, word) => own.find(parent, word) ?? added.find(parent, word),
    async list(parent) {
      const extra = (await added.list(parent)).filter(({ name }) => !own.find(parent, name));
      return [...(await own.list(parent)), ...extra].sort((a, b) => compareNames(a.name, b.name));
    },
  };
}

/** Every command there is, even in a run that had no need to look for plugins. */
export function wholeCatalog(session: Session): Catalog {
  if (!session.app.manifest.builtins?.includes("plugins")) return session.catalog;
  // The plugins stage and doctor report a broken index.
  return attempt(() => withPlugins(session, readPluginIndex(pathsOf(session).data))) ?? session.catalog;
}

function isTakenByApp(path: string, catalog: Catalog): boolean {
  let parent = "";
  for (const word of path.split(" ")) {
    const entry = catalog.find(parent, word);
    if (!entry) return parent === "" && word === "help";
    parent = joinWords(parent, word);
    // A plugin can add to one of the app's own groups, but only under the group's real name.
    if (!entry.isGroup || entry.owner === "builtin" || entry.path !== parent) return true;
  }
  return true;
}

function toRow({ plugin, path, command: { module, args, options, ...listing } }: Claim, session: Session): CommandRow {
  return {
    ...listing,
    path,
    owner: "plugin",
    source: `plugin ${plugin.name}, ${module}`,

    declared: () => ({ runs: true, args: describeValues(args), options: describeValues(options) }),
    load: async () => (await import("./load.ts")).loadPluginModule(plugin, module, session),
  };
}
