import { inRange } from "../../../runtime/boot/stages/runtime-guard.ts";
import { CliError } from "../../../runtime/errors.ts";
import type { StagingArea } from "../embed/staging-area.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";

// This folder compiles a bundle for one target: with Bun, with pkg, or to a folder of scripts.

/** A compiler for one target, whose runtime has been fetched. */
export interface Backend extends StagingArea {
  compile(staged: Analysis): Promise<Compiled>;
}

export interface Compiled {
  readonly path: string;
  /** Such as "Bun 1.5.0". */
  readonly runtime: string;
  readonly notes?: readonly string[];
  /** The bytes that are not the runtime's: the bundle and the embedded files. A folder of scripts has no others. */
  readonly addedSize?: number;
  /** What keeps the runtime from being smaller. */
  readonly keptBy?: string | undefined;
  readonly metafile: Bun.BuildMetafile | undefined;
}

/** Names stay as written, since programs print them and switch on them. */
export const MINIFY = { whitespace: true, syntax: true, identifiers: false, keepNames: true } as const;

/** A binary's runtime never changes, so `requires` is checked now and not at every start. */
export async function checkRequires(
  { inspection }: PreparedApp,
  runtime: "bun" | "node",
  version: string,
): Promise<void> {
  const range = inspection.manifest.requires?.[runtime];
  if (range === undefined || (await inRange(version, range, runtime))) return;
  throw new CliError(`the app requires ${runtime} ${range}, but this target embeds ${runtime} ${version}`, {
    hint:
      runtime === "node"
        ? 'Choose another version in package.json: "bootline": { "node": "…" }.'
        : 'Widen "requires", or use a bootline with that Bun.',
  });
}
