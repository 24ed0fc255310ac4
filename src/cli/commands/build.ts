import { join } from "node:path";
import { withProgress } from "../../host/output/progress.ts";
import { defineCommand } from "../../index.ts";
import { releaseUrlOf } from "../../release/release-url.ts";
import { buildTargets, prepareApp } from "../../toolchain/build.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { findTargets, nativeTarget, TARGETS } from "../../toolchain/targets.ts";
import { describeFailures, printBuilt, withVerifyNote } from "../build-summary.ts";
import { DIR, OUT, SMALL, TARGET } from "../options.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description:
    "Compile an app, or an existing CLI, to executables\nWithout --target or --all, it builds for Bun on this machine.",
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
    const targets = named.length > 0 ? named : [nativeTarget("bun")];
    const project = readProject(args.dir);
    const out = options.out ?? join(args.dir, "dist");
    const toolchain = await openToolchain(context, signal);
    const app = await withProgress("Reading the app", () =>
      prepareApp(project, toolchain, { out, releaseUrl: releaseUrlOf(project) }),
    );
    const results = await buildTargets(app, targets, { out, small: options.small });
    if (describeFailures(results)) process.exitCode = 1;
    return withVerifyNote(results, app);
  },
  print(results, { log }) {
    printBuilt(results);
    const failures = describeFailures(results);
    if (failures) log.error(failures);
  },
});
