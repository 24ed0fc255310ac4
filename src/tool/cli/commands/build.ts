import { join } from "node:path";
import { defineCommand } from "../../../runtime/index.ts";
import { releaseUrlOf } from "../../release/release-url.ts";
import { buildTargets, withPreparedApp } from "../../toolchain/build.ts";
import { defaultRuntime, readProject } from "../../toolchain/read/project.ts";
import { findTargets, nativeTarget, TARGETS } from "../../toolchain/targets.ts";
import { targetsHere } from "../../toolchain/verify/fresh-builds.ts";
import { describeFailures, printBuilt, withVerifyNote } from "../build-summary.ts";
import { DIR, OUT, SMALL, TARGET } from "../options.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description:
    'Compile an app, or an existing CLI, to executables\nWithout --target or --all, it builds for this machine: on the runtimes of package.json\'s "bootline.targets", or else an app on Bun and an existing CLI on Node.',
  args: { dir: DIR },
  options: {
    target: TARGET,
    all: { type: "boolean", conflicts: "target", description: "Build every target" },
    small: SMALL,
    out: OUT,
  },
  examples: [
    "bootline build",
    "bootline build --target node-linux-x64 --target bun-windows-x64",
    "bootline build --all",
  ],
  async run(context) {
    const { args, options, signal } = context;
    const named = options.all ? TARGETS : findTargets(options.target);
    const project = readProject(args.dir, { isUncompiled: true });
    const chosen = named.length > 0 ? named : targetsHere(findTargets(project.settings.targets ?? []));
    const targets = chosen.length > 0 ? chosen : [nativeTarget(defaultRuntime(project))];
    const out = options.out ?? join(args.dir, "dist");
    const toolchain = await openToolchain(context, signal);
    return withPreparedApp(project, toolchain, { out, releaseUrl: releaseUrlOf(project) }, async (app) => {
      const results = await buildTargets(app, targets, { out, small: options.small });
      if (describeFailures(results)) process.exitCode = 1;
      return withVerifyNote(results, app);
    });
  },
  print(results, { log }) {
    printBuilt(results);
    const failures = describeFailures(results);
    if (failures) log.error(failures);
  },
});
