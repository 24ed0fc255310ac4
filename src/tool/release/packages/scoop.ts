import { AS_COMMAND } from "../../../runtime/host/exec-path/protocol.ts";
import { onePerPlatform, type PackedTarget, type ReleaseFacts } from "../release-facts.ts";

/** A manifest for the author's own bucket; undefined if there is no Windows archive. */
export function scoopManifest(facts: ReleaseFacts, address: string): string | undefined {
  // Scoop takes a dollar sign for the start of a variable.
  const base = address.replaceAll("$", "%24");
  const archives = onePerPlatform(facts.archives).filter(({ target }) => target.os === "windows");
  if (archives.length === 0) return undefined;
  const byCpu = (describe: (archive: PackedTarget) => object): object =>
    Object.fromEntries(archives.map((each) => [each.target.arch === "x64" ? "64bit" : "arm64", describe(each)]));
  const executable = `${facts.name}.exe`;
  // A shim starts the binary by its real name, so an argument says which command is meant.
  const shims = facts.otherNames.map((name) => [executable, name, `${AS_COMMAND} ${name}`]);
  const manifest = {
    version: facts.version,
    description: facts.description,
    homepage: facts.homepage ?? base,
    license: licenceOf(facts),
    architecture: byCpu(({ file, sha256 }) => ({ url: `${base}/download/v${facts.version}/${file}`, hash: sha256 })),
    bin: shims.length > 0 ? [executable, ...shims] : executable,
    checkver: { url: `${base}/latest/download/release.json`, jsonpath: "$.version" },
    autoupdate: {
      architecture: byCpu(({ file }) => ({ url: `${base}/download/v$version/${file}` })),
      hash: { url: "$baseurl/SHA256SUMS" },
    },
  };
  return `${JSON.stringify(manifest, null, 4)}\n`;
}

/** Scoop writes a choice of licences with a bar, and a combination with a comma. */
function licenceOf({ licence }: ReleaseFacts): string {
  if (licence === "UNLICENSED") return "Proprietary";
  return licence?.replace(/[()]/g, "").replaceAll(" OR ", "|").replaceAll(" AND ", ",") ?? "Unknown";
}
