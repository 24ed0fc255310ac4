import { existsSync, mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { APP_NAME } from "../../../runtime/define/check-cli.ts";
import { envPrefix, isAppName } from "../../../runtime/define/names.ts";
import { reasonOf, usageError } from "../../../runtime/errors.ts";
import { writeFileAtomically } from "../../../runtime/host/files/json-file.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { printLine } from "../../../runtime/host/output/progress.ts";
import { CliError, defineCommand } from "../../../runtime/index.ts";
import { extract } from "../../../runtime/vendor/tar.ts";
import { placeWorkflow } from "../../release/workflow.ts";
import { isWithin, pathFrom } from "../../toolchain/paths.ts";
import { readPackage } from "../../toolchain/read/packages.ts";
import { fillTemplate } from "../../toolchain/sdk.ts";
import { quoteIfNeeded, shortPath } from "../build-summary.ts";
import { packSdk } from "../pack-sdk.ts";
import { openToolchain } from "../toolchain.ts";

/** Files that a new repository may hold already. The scaffold leaves them alone. */
const HARMLESS = /^(\.git|\.DS_Store|\.idea|\.vscode|licen[cs]e(\.\w+)?)$/i;

export default defineCommand({
  description: "Start an app, with a test, a README and a release workflow",
  args: { dir: { type: "path", required: true, description: "A new or empty folder" } },
  options: { name: { type: "string", description: "The command's name; the folder's if not given" } },
  examples: ["bootline init acme"],
  async run(context) {
    const { dir } = context.args;
    const name = context.options.name ?? nameFromFolder(basename(dir));
    if (!isAppName(name))
      throw usageError(`"${name}" cannot be the app's name, which must be ${APP_NAME[0]}`, "Choose one with --name.");
    const { sdk } = await openToolchain(context);
    claimFolder(dir);

    // bootline is in no registry, so the app carries the package. The unpacked copy gives an editor the types at once.
    const tarball = `vendor/bootline-${readPackage(sdk).json.version}.tgz`;
    const installed = join(dir, "node_modules/bootline");
    for (const folder of [join(dir, "vendor"), installed]) mkdirSync(folder, { recursive: true });
    await packSdk(sdk, join(dir, tarball));
    await extract({ file: join(dir, tarball), cwd: installed, strip: 1, preserveOwner: false });

    const workflow = placeWorkflow(sdk, name, dir);
    const isTaken = existsSync(workflow.file);
    if (isTaken) context.log.warn(`${workflow.file} exists already, so there is no new release workflow`);
    else writeFileAtomically(workflow.file, workflow.text);

    const values = { name, prefix: envPrefix(name), tarball, workflow: pathFrom(dir, workflow.file) };
    for (const template of walk(join(sdk, "templates/app"))) {
      // These two templates have no dot, or git and npm would act on them in bootline's own folder.
      const file = join(dir, template.replace(/^git(ignore|attributes)$/, ".$&"));
      if (existsSync(file)) continue;
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, fillTemplate(sdk, `app/${template}`, values));
    }
    return { name, folder: dir, workflow: isTaken ? undefined : workflow.file };
  },
  print({ name, folder, workflow }) {
    if (workflow && !isWithin(folder, workflow))
      printLine(`The release workflow is ${shortPath(workflow)}, where GitHub looks for it.`);
    const path = shortPath(folder);
    const enter = path === "." ? [] : [`cd ${quoteIfNeeded(path)}`];
    printLine([`Created ${name} in ${path}. Next:`, ...enter, "bootline dev greet Ada", "bootline build"].join("\n  "));
  },
});

function nameFromFolder(folder: string): string {
  const plain = folder.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return plain.replace(/[^\w.]+/g, "-").replace(/^[-_.]+|[-_.]+$/g, "") || folder;
}

function claimFolder(dir: string): void {
  let present: string[];
  try {
    if (!existsSync(dir)) mkdirSync(dir, { recursive: true });
    present = readdirSync(dir).filter((name) => !HARMLESS.test(name));
  } catch (error) {
    throw new CliError(`cannot use ${dir}: ${reasonOf(error)}`);
  }
  if (present.length > 0)
    throw new CliError(`${dir} is not empty: it has ${present[0]}`, { hint: "Name a new or empty folder." });
}
