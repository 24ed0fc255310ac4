import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { chooseNode } from "../toolchain/download/node.ts";
import { declaresSupport } from "../toolchain/embed/addons.ts";
import { withPlatformPackages } from "../toolchain/embed/platform-packages.ts";
import { bundledPackages, type PreparedApp } from "../toolchain/prepare/prepared-app.ts";
import type { BinaryTarget } from "../toolchain/targets.ts";
import { licencesOf, notice, noticesFor } from "./notices.ts";

export interface TextFile {
  readonly name: string;
  readonly text: string;
}

export function ownLicences({ project }: PreparedApp): TextFile[] {
  return licencesOf(project.root);
}

/** The app's licence, and the notices of everything else that is inside its binary. */
export async function legalFiles(app: PreparedApp, target: BinaryTarget): Promise<TextFile[]> {
  const { sdk } = app.toolchain;
  const analysis = await app.analyse(target.runtime);
  const { plan } = analysis;
  const unbundled = plan ? (await withPlatformPackages(plan, target, app)).packages : [];
  const packages = [
    ...bundledPackages(analysis),
    ...unbundled.filter((each) => !each.optionalOf || declaresSupport(each, target)).map(({ root }) => root),
    sdk,
  ].filter((root) => root !== app.project.root || root === sdk);
  const files = app.inspection.manifest.builtins?.includes("mcp") ? ["NOTICES", "NOTICES-mcp"] : ["NOTICES"];
  const vendored = files.map((file) => readFileSync(join(sdk, "dist/vendor", file), "utf8")).join("");
  const text = noticesFor(packages) + vendored + (await runtimeNotice(app, target));
  return [...ownLicences(app), { name: "THIRD-PARTY-NOTICES.txt", text }];
}

async function runtimeNotice({ project, toolchain, inspection }: PreparedApp, target: BinaryTarget): Promise<string> {
  if (target.runtime === "bun") {
    // Bun's npm packages carry no licence text.
    const text = `Bun statically links JavaScriptCore (LGPL-2) and other libraries. Their licences, the sources and the way to
relink are at https://github.com/oven-sh/bun/blob/main/LICENSE.md`;
    return notice(`Bun ${Bun.version} (MIT)`, text);
  }
  const { version, file } = await chooseNode(target, project, toolchain, inspection.manifest.requires?.node);
  const licence = file && join(dirname(file), "LICENSE");
  const fallback = `See https://github.com/nodejs/node/blob/v${version}/LICENSE`;
  return notice(`Node.js ${version} (MIT)`, licence && existsSync(licence) ? readFileSync(licence, "utf8") : fallback);
}
