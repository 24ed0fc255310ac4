import type { LoadedCommand } from "../define/command.ts";
import { type Catalog, type CommandEntry, isUninspected } from "./catalog.ts";
import { defaultExport, readCommand } from "./load.ts";
import { findRoute } from "./route.ts";
import type { Session } from "./session.ts";
import type { ValueSpec } from "./spec.ts";

/** A group that passes shared options or a deprecation on to the commands below it. */
export interface Group {
  readonly path: string;
  readonly command: LoadedCommand;
}

/**
 * Imports the groups on the route that share options or are deprecated. Without a build, every group is imported to find
 * out, and argv is routed again with the options that the group shares.
 */
export async function loadGroups(
  session: Session,
  mayLoad: (entry: CommandEntry) => boolean = () => true,
): Promise<Pick<Session, "catalog" | "route"> & { groups: Group[] }> {
  let { catalog, route } = session;
  const groups: Group[] = [];
  for (let depth = 0; depth < route.groups.length; depth++) {
    const entry = route.groups[depth] as CommandEntry;
    if (!(entry.shared || isUninspected(entry)) || !mayLoad(entry)) continue;
    const module = await importGroup(entry);
    const { sharedOptions, deprecated } = (defaultExport(module) ?? {}) as LoadedCommand;
    if (!sharedOptions && typeof deprecated !== "string") continue;
    const above = route.scope.options.filter(({ group = "" }) => group.length < entry.path.length);
    const { command, spec } = await readCommand(module, entry, { ...route.scope, options: above });
    groups.push({ path: entry.path, command: command as LoadedCommand });
    if (entry.shared) continue;
    catalog = withSharedOptions(catalog, entry.path, spec.shared ?? []);
    route = findRoute(session.argv, session.app.manifest, catalog);
  }
  return { groups, catalog, route };
}

async function importGroup(entry: CommandEntry): Promise<unknown> {
  try {
    return await entry.load?.();
  } catch (error) {
    // A broken index file that is not known to share anything fails only its own command.
    if (entry.shared) throw error;
    return undefined;
  }
}

function withSharedOptions(catalog: Catalog, path: string, shared: readonly ValueSpec[]): Catalog {
  return {
    ...catalog,
    find(parent, word) {
      const entry = catalog.find(parent, word);
      return entry?.path === path ? { ...entry, shared } : entry;
    },
  };
}
