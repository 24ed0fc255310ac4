import { join, resolve } from "node:path";
import type { Compiled } from "./backends/backend.ts";
import type { Staged } from "./embed/staging-area.ts";
import { installedName, installedRoot } from "./read/packages.ts";

const SHOWN_PACKAGES = 5;

/** Where a build's bytes are. `runtime`, `bundle` and `files` add up to its size. */
export interface SizeReport {
  readonly runtime: number;
  readonly bundle: number;
  readonly files: number;
  /** The largest packages. Compiling and compressing work on the whole, so each gets its share by its source's size. */
  readonly packages: readonly { readonly name: string; readonly size: number }[];
  /** What keeps the runtime from being smaller. */
  readonly keptBy?: string | undefined;
}

type Part = readonly [file: string, size: number];

export function reportSize(size: number, staged: Staged, { addedSize = size, metafile, keptBy }: Compiled): SizeReport {
  const files = staged.assetsSize + staged.unpackedSize;
  const bundle = addedSize - files;
  const { root } = staged.input;
  const bundled = Object.values(metafile?.outputs ?? {})
    .flatMap(({ inputs }) => Object.entries(inputs))
    .map(([path, { bytesInOutput }]): Part => [resolve(root, path), bytesInOutput]);
  const unpacked = staged.unpackedItems.map(
    ({ entry, content }): Part => [typeof content === "string" ? content : "", entry[1]],
  );

  const sizes = new Map<string, number>();
  // The project may itself lie under node_modules, as an installed CLI does.
  const own = installedRoot(join(root, "package.json"));
  const share = (total: number, parts: readonly Part[]): void => {
    const whole = parts.reduce((sum, part) => sum + part[1], 0);
    for (const [file, size] of parts) {
      const folder = installedRoot(file);
      if (!folder || folder === own || size === 0) continue;
      const name = installedName(folder);
      sizes.set(name, (sizes.get(name) ?? 0) + (total * size) / whole);
    }
  };
  share(bundle, bundled);
  share(staged.unpackedSize, unpacked);
  const packages = [...sizes]
    .sort((a, b) => b[1] - a[1])
    .slice(0, SHOWN_PACKAGES)
    .map(([name, size]) => ({ name, size: Math.round(size) }));
  return { runtime: size - addedSize, bundle, files, packages, keptBy };
}
