import { join } from "node:path";
import { readJsonFile } from "../../../runtime/host/files/json-file.ts";
import { printLine, withProgress } from "../../../runtime/host/output/progress.ts";
import { CliError, defineCommand } from "../../../runtime/index.ts";
import type { Job } from "../../publish/job.ts";
import { publish } from "../../publish/publish.ts";
import type { LastRelease } from "../../release/release-facts.ts";
import { LAST_RELEASE_FILE } from "../../toolchain/output-folder.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { DIR, OUT } from "../options.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description:
    "Send the release to GitHub, its channel, the tap, the bucket and npm\n" +
    "Each is left out unless it is set up: by GITHUB_TOKEN, HOMEBREW_TAP, SCOOP_BUCKET, and NPM_TOKEN or npm's login. " +
    "After a failure, run it again: it does only what is left.",
  args: { dir: DIR },
  options: { out: OUT, dryRun: { type: "boolean", description: "Only list what would be changed" } },
  examples: ["bootline release && bootline publish", "bootline publish --dry-run"],
  async run(context) {
    const { args, options, signal } = context;
    const folder = join(options.out ?? join(args.dir, "dist"), "release");
    const last = readJsonFile(join(folder, LAST_RELEASE_FILE)) as LastRelease | undefined;
    if (!last) throw new CliError(`there is no release in ${folder}`, { hint: 'Run "bootline release" first.' });
    const [changes, skipped] = [new Set<string>(), new Set<string>()];
    const job: Job = {
      ...last,
      project: readProject(args.dir, { isUncompiled: true }),
      folder,
      signal,
      async change(text, work) {
        changes.add(text);
        return options.dryRun ? undefined : withProgress(text, work);
      },
      skip: (text) => void skipped.add(text),
    };
    await publish(job, (await openToolchain(context, signal)).sdk);
    return {
      name: last.name,
      version: last.version,
      dryRun: options.dryRun,
      changes: [...changes],
      skipped: [...skipped],
    };
  },
  print({ name, version, dryRun, changes, skipped }) {
    const title = `${name} ${version}`;
    if (changes.length === 0) printLine(`${title} is published already.`);
    else printLine(dryRun ? [`To publish ${title}:`, ...changes].join("\n  ") : `Published ${title}.`);
    for (const line of skipped) printLine(line);
  },
});
