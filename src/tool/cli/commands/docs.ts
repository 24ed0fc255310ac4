import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { walk } from "../../../runtime/host/files/walk.ts";
import { printLine } from "../../../runtime/host/output/progress.ts";
import { CliError, defineCommand } from "../../../runtime/index.ts";
import { GENERATED, toManPage } from "../../../runtime/program/help/manual.ts";
import { manualPages, toMarkdown } from "../../release/manual.ts";
import { inspectApp } from "../../toolchain/read/definitions.ts";
import { readProject } from "../../toolchain/read/project.ts";
import { shortPath } from "../build-summary.ts";
import { DIR } from "../options.ts";
import { openToolchain } from "../toolchain.ts";

export default defineCommand({
  description: "Write a Markdown page and a man page for each command",
  args: { dir: DIR },
  options: { out: { type: "path", description: "The folder for the pages; DIR/dist/docs if not given" } },
  async run(context) {
    const project = readProject(context.args.dir);
    if (project.kind !== "app")
      throw new CliError(`${project.bin} is an existing CLI, whose commands bootline cannot see`);
    const folder = context.options.out ?? join(context.args.dir, "dist/docs");
    const inspection = await inspectApp(project, await openToolchain(context));
    for (const { problem } of inspection.commands)
      if (problem) context.log.warn(`${problem}\n  Its page has only its name.`);
    const files = new Map(
      manualPages(inspection).flatMap((page) => [
        [`${page.stem}.md`, toMarkdown(page)],
        [`man/${page.stem}.1`, toManPage(page, inspection.manifest.version)],
      ]),
    );

    const present = existsSync(folder) ? walk(folder, (path) => /^(man\/|man\/[^/]+\.1|[^/]+\.md)$/.test(path)) : [];
    const isOurs = (path: string): boolean =>
      !path.endsWith("/") && readFileSync(join(folder, path), "utf8").slice(0, 80).includes(GENERATED);
    const foreign = present.find((path) => files.has(path) && !isOurs(path));
    if (foreign)
      throw new CliError(`${join(folder, foreign)} was not written by bootline`, {
        hint: "Move it, or choose another folder with --out.",
      });
    const { name } = inspection.manifest;
    const isStale = (path: string): boolean =>
      path.replace("man/", "").startsWith(`${name}-`) && !files.has(path) && isOurs(path);
    for (const path of present.filter(isStale)) rmSync(join(folder, path));
    for (const [path, text] of files) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    return { folder, files: [...files.keys()] };
  },
  print: ({ folder, files }) =>
    printLine(
      `Wrote ${files.length / 2} Markdown pages to ${shortPath(folder)}, and their man pages to ${shortPath(join(folder, "man"))}`,
    ),
});
