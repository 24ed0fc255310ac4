// The order of the folders in src/. A file may import from its own entry and from those above it, and Biome refuses any
// other import. `npm run generate` turns this list into biome.layers.json.
import { posix } from "node:path";

/** A folder stands for the files directly in it. A file with an entry of its own is not a part of its folder. */
const LAYERS = [
  "vendor/",
  "errors.ts",
  "text/",
  "define/",
  "host/process/",
  "host/files/",
  "host/output/",
  "host/network/",
  "host/system/",
  "host/user-path/",
  "host/bun-compat/",
  "host/embedded/",
  "host/exec-path/",
  "host/exec-path/parent/",
  "host/exec-path/child/",
  "host/disk-code/",
  "library.ts",
  "program/",
  "program/values/",
  "program/help/",
  "plugins/",
  "dotenv/",
  "config/",
  "install/",
  "builtins/",
  "builtins/config/",
  "builtins/plugins/",
  "boot/run/",
  "boot/stages/",
  "boot/fast-paths/",
  "mcp/",
  "builtins/mcp.ts",
  "boot/",
  "index.ts",
  "testing/",
  "testing.ts",
  // From here on, nothing reaches an app's binary.
  "toolchain/",
  "toolchain/read/",
  "toolchain/download/",
  "toolchain/bundler/",
  "toolchain/trace/syntax/",
  "toolchain/trace/paths/",
  "toolchain/trace/",
  "toolchain/compat/",
  "toolchain/generate/",
  "toolchain/layout/",
  "toolchain/link/",
  "toolchain/prepare/",
  "toolchain/embed/",
  "toolchain/backends/",
  "toolchain/sign/",
  "toolchain/check/",
  "toolchain/size-report.ts",
  "toolchain/results.ts",
  "toolchain/build.ts",
  "toolchain/dev/",
  "toolchain/verify/",
  "release/",
  "release/packages/",
  "release/release.ts",
  "publish/",
  "cli/",
  "cli/commands/",
];

/** Each file of these folders is on its own: a stage never calls another stage. */
const WITHOUT_SIBLINGS = ["boot/stages/"];

const isFolder = (layer: string): boolean => layer.endsWith("/");
const filesOf = (layer: string): string => (isFolder(layer) ? `${layer}*.ts` : layer);

/** An override that refuses every relative import, and then allows the layers up to `layer`. */
function override(layer: string, index: number): object {
  const folder = posix.dirname(filesOf(layer));
  const specifier = (other: string): string => posix.relative(folder, filesOf(other)).replace(/^(?!\.\.)/, "./");
  const allowed = LAYERS.slice(0, WITHOUT_SIBLINGS.includes(layer) ? index : index + 1);
  const laterFiles = LAYERS.slice(index + 1).filter((other) => !isFolder(other));
  const group = [
    "./**/*.ts",
    "../**/*.ts",
    ...allowed.map((each) => `!${specifier(each)}`),
    ...laterFiles.map(specifier),
  ];
  const patterns = [{ group, message: "Imports run one way: see build/layers.ts." }];
  return { includes: [`src/${filesOf(layer)}`], linter: { rules: { style: { noRestrictedImports: rule(patterns) } } } };
}

function rule(patterns: object[]): object {
  return { level: "error", options: { patterns } };
}

export function biomeLayers(): string {
  // The last override that matches a file wins, so the entries for single files come last.
  const order = [...LAYERS.filter(isFolder), ...LAYERS.filter((layer) => !isFolder(layer))];
  const unlisted = [{ group: ["./**", "../**"], message: "Add this file's folder to build/layers.ts." }];
  const overrides = [
    { includes: ["src/**"], linter: { rules: { style: { noRestrictedImports: rule(unlisted) } } } },
    ...order.map((layer) => override(layer, LAYERS.indexOf(layer))),
  ];
  return `{ "overrides": [\n${overrides.map((each) => JSON.stringify(each)).join(",\n")}\n] }\n`;
}
