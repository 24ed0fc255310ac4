export interface BuildInfo {
  readonly name: string;
  /** Such as "bun-linux-x64", or "js". */
  readonly target: string;
  /** How the code was packed: into a Bun binary, a Node binary, or a folder of scripts. */
  readonly kind: "bun" | "node" | "js";
  /** Where the chunks are. Only the `js` target has them on disk. */
  readonly folder: string;
  /** The files of `bootline.assets`, each with the name under which it is embedded. */
  readonly assets: { readonly [path: string]: string };
  /** Names the set of files that must be on disk to work, if the app has one. */
  readonly unpacked?: string | undefined;
  /** Built with --small, which takes the package manager out of the embedded Bun. */
  readonly trimmed?: boolean | undefined;
  /** Where releases are published, and the key that signs them. */
  readonly releaseUrl?: string | undefined;
  readonly publicKey?: string | undefined;
}

/** Undefined in source. A build replaces this module with one that holds its facts. */
export const build: BuildInfo | undefined = undefined;
