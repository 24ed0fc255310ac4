import { join } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import type { AppManifest } from "../../../runtime/program/app.ts";
import { pathFrom } from "../paths.ts";
import type { Inspection } from "../read/inspection.ts";
import type { Project } from "../read/project.ts";
import type { BundlePartition } from "../trace/partition.ts";
import { type Import, type Module, reachable } from "../trace/syntax/module.ts";

// `bootline dev` runs on Bun, so an app may come to use what Node lacks.

const ONLY_BUN = /^bun(:|$)|\.(html|css|sh)$/;
const BUN_GLOBALS = ["Bun", "Worker", "HTMLRewriter", "postMessage", "self", "prompt", "confirm", "alert"];
const NAMES_GLOBAL = new RegExp(`\\b(${BUN_GLOBALS.join("|")})\\b`);
const CHECKS_RUNTIME =
  /typeof (Bun|self|Worker|window)|globalThis\.Bun|["']Bun["'] in|versions\??\.bun|isBun|runtime\.(name|launch)/;

/** An app that requires a Bun and no Node has a `js` target that need not run on Node. */
export function isOnlyForBun({ requires }: AppManifest): boolean {
  return requires?.bun !== undefined && requires.node === undefined;
}

/** Fails where a command could not even load on Node. Returns warnings for what would fail there if it is reached. */
export function checkNodeCompat(
  { bundled, packageOf }: BundlePartition,
  { project, inspection }: { project: Project; inspection: Inspection },
): string[] {
  const { root } = project;
  const commands = [project.entry, ...inspection.commands.map(({ source }) => join(root, source))];
  const own = [...bundled.keys()].filter(({ file, code }) => code && !packageOf(file));
  const eager = reachable(
    own.filter(({ file }) => commands.includes(file)),
    ({ kind }) => kind === "static",
  );
  const warnings: string[] = [];
  for (const module of own) {
    const at = (line: number | undefined): string => `${pathFrom(root, module.file)}:${line ?? 1}`;
    const isGuarded = CHECKS_RUNTIME.test(module.code);
    for (const edge of module.imports.filter(needsBun)) {
      const problem = `${at(lineOf(edge, module))}: only Bun can import "${edge.specifier}"`;
      if (edge.kind === "static" && eager.has(module))
        throw new CliError(`${problem}, so the app cannot run on Node`, {
          hint: 'Import that only on Bun, or build only for Bun. For the js target, say so with "requires": { "bun": … }.',
        });
      if (!isGuarded && edge.kind !== "static") warnings.push(`${problem}. On Node this fails when it is reached.`);
    }
    const globals = (!isGuarded && NAMES_GLOBAL.test(module.code) && module.syntax()?.globals) || [];
    const use = globals.findLast(({ name }) => BUN_GLOBALS.includes(name));
    if (use)
      warnings.push(
        `${at(use.loc?.start.line)}: Node has no ${use.name} global, so there this fails when it is reached.`,
      );
  }
  return warnings;
}

function needsBun({ specifier, type, target }: Import): boolean {
  const isData = type === "text" || type === "file";
  return type === "sqlite" || (!isData && ONLY_BUN.test(target?.file ?? specifier));
}

function lineOf({ specifier }: Import, { code }: Module): number {
  return code
    .slice(0, Math.max(0, ...[`"${specifier}"`, `'${specifier}'`].map((text) => code.indexOf(text))))
    .split("\n").length;
}
