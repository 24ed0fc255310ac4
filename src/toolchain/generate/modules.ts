import { readFileSync } from "node:fs";
import { join } from "node:path";
import { type BundleInput, relativeSpecifier } from "../bundler/bundle.ts";
import { pathFrom } from "../paths.ts";
import type { Inspection } from "../read/definitions.ts";
import type { Project } from "../read/project.ts";
import { runtimeFiles } from "../sdk.ts";
import { entryModules, helpData, isPlainData } from "./entry-module.ts";
import { prepareAnswers, prepareTable } from "./prerender.ts";

const quote = JSON.stringify;

/** The modules that a build adds to the app's own, and the one to start from. They exist only in memory. */
export async function generateModules(
  project: Project,
  inspection: Inspection,
  sdk: string,
  runtime: "bun" | "node",
): Promise<{ input: BundleInput; entry: string }> {
  const { root } = project;
  // bootline's own tool imports the runtime by relative paths, and must not end up with two copies.
  const runtimeBase = project.json.name === "bootline" && project.settings.entry ? root : join(root, ".bootline");
  const [entry, pipeline, help] = ["main.js", "app.js", "help.js"].map((name) => join(root, ".bootline", name)) as [
    string,
    string,
    string,
  ];
  const script = pathFrom(root, project.entry);
  const near = (file: string): string => relativeSpecifier(join(root, ".bootline"), file);
  const from = (file: string): string => quote(near(join(runtimeBase, "src", file)));
  const launch = `() => import(${quote(near(pipeline))})`;
  // On Node, one more chunk would cost every command more than it saves, so the binary's loader is the front door.
  const answers = runtime === "bun" && !project.bin && prepareAnswers(inspection);
  const front = project.bin
    ? `import { launchExisting } from ${from("boot/launch-existing.ts")};\nlaunchExisting(${quote(script)}, ${launch});`
    : answers &&
      `import { answerOrLaunch } from ${from("boot/prerendered.ts")};
import { writeWithBun } from ${from("host/output/bun-stdout.ts")};
answerOrLaunch(${quote(answers)}, () => ${quote(await prepareTable(inspection))}, writeWithBun, ${launch});`;

  const { listings, specs } = helpData(inspection);
  const files = {
    ...runtimeFiles(sdk, runtimeBase),
    [help]: `export const listings = ${quote(listings)};\nexport const specs = ${quote(specs)};`,
    ...(front && { [entry]: front }),
    ...entryModules(inspection, front ? pipeline : entry, {
      runtime: (path) => near(join(runtimeBase, path)),
      project: (path) => near(join(root, path)),
      cli: project.bin ? undefined : script,
      isCliData: isPlainData(readFileSync(project.entry, "utf8")),
      help: `import(${quote(near(help))})`,
    }),
  };
  return { input: { root, runtimeBase, files }, entry };
}
