import { join } from "node:path";
import { usageError } from "../../../runtime/errors.ts";
import { absolutePath } from "../../../runtime/host/files/paths.ts";
import { defineCommand } from "../../../runtime/index.ts";
import { releaseUrlOf } from "../../release/release-url.ts";
import { withPreparedApp } from "../../toolchain/build.ts";
import { isOnlyForBun } from "../../toolchain/compat/node.ts";
import type { PreparedApp } from "../../toolchain/prepare/prepared-app.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { findTargets, runsHere, TARGETS, type Target } from "../../toolchain/targets.ts";
import { listedCases, targetsHere } from "../../toolchain/verify/fresh-builds.ts";
import { checkCases } from "../../toolchain/verify/verify.ts";
import { appFolder, SMALL, TARGET, TIMEOUT } from "../options.ts";
import { openToolchain } from "../toolchain.ts";
import { buildAndVerify } from "../verification.ts";
import { describeVerification } from "../verify-report.ts";

export default defineCommand({
  description: `Check by running that the builds behave as the source does
It runs the words after --, or else each case of package.json's "bootline.verify": from source on a plain Node, and as each target that runs on this machine.`,
  args: {
    dir: { type: "string", description: "The app's folder; the working directory if not given" },
    words: { type: "string", variadic: true, description: "The app's own arguments, after --" },
  },
  options: {
    target: TARGET,
    in: { type: "path", description: "The folder of which each run gets a copy; an empty one if not given" },
    small: SMALL,
    timeout: TIMEOUT,
  },
  examples: [
    "bootline verify",
    "bootline verify --in test/site -- build --quiet",
    "bootline verify node_modules/mocha --in test/demo -- --parallel",
  ],
  async run(context) {
    const { args, options, rest, signal } = context;
    // The words after -- fill the arguments too.
    const operands = [...(args.dir === undefined ? [] : [args.dir]), ...args.words];
    const [dir = ".", stray] = operands.slice(0, operands.length - rest.length);
    if (stray !== undefined) throw usageError(`unexpected argument "${stray}"`, "The app's own arguments go after --.");
    const project = readProject(appFolder(absolutePath(dir)), { isUncompiled: true });
    const isGiven = process.argv.includes("--");
    if (!isGiven && options.in) throw usageError("--in is for the words after --", 'A listed case has its own "in".');
    const cases = isGiven ? [{ args: rest, in: options.in }] : listedCases(project);
    if (cases.length === 0)
      throw usageError(
        "there is nothing to run",
        'Give the app\'s arguments after --, or list cases in package.json: "bootline": { "verify": [{ "args": ["--help"] }] }.',
      );
    checkCases(cases);
    const named = findTargets(options.target);
    const foreign = named.find((target) => target.runtime !== "js" && !runsHere(target));
    if (foreign) throw usageError(`${foreign.name} does not run on this machine, so it cannot be verified here`);

    const toolchain = await openToolchain(context, signal);
    const settings = { out: join(project.root, "dist"), releaseUrl: releaseUrlOf(project) };
    const verification = await withPreparedApp(project, toolchain, settings, (app) =>
      buildAndVerify(app, named.length > 0 ? named : defaultTargets(app), cases, options),
    );
    if (!verification.isSame) process.exitCode = 1;
    return verification;
  },
  print: (verification) => console.log(describeVerification(verification, 1)),
});

/** This machine's target for each runtime that the app is released for, or can run on. */
function defaultTargets({ project, inspection }: PreparedApp): Target[] {
  const listed = targetsHere(findTargets(project.settings.targets ?? []));
  if (listed.length > 0) return listed;
  return targetsHere(TARGETS).filter(({ runtime }) => runtime !== "node" || !isOnlyForBun(inspection.manifest));
}
