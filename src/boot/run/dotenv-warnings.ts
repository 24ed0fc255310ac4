import { loadWorkspaceFile } from "../../dotenv/layers.ts";
import type { Run } from "./state.ts";

const MAX_LINE_WARNINGS = 10;

/** Tells the user what the dotenv files did not set. `withheld` has the variables that the command's options would read. */
export async function warnOfDotenv(run: Run, withheld: readonly string[]): Promise<void> {
  const { environment, flags, output } = run;
  const namesAll = flags.verbose || run.isDev;
  if (namesAll) await loadWorkspaceFile(run);
  for (const { file, problem } of environment.files) if (problem) output.warnOnce(`ignoring ${file}: ${problem}`);

  const problems = [...new Set([...environment.origins.values()].flatMap(({ problem }) => problem ?? []))];
  for (const problem of problems.slice(0, MAX_LINE_WARNINGS)) output.warnOnce(problem);
  if (problems.length > MAX_LINE_WARNINGS)
    output.warnOnce(`${problems.length - MAX_LINE_WARNINGS} more lines set nothing, for reasons of the same kinds`);

  const workspace = environment.files.find(({ layer }) => layer === "workspace");
  if (!workspace) return;
  if (withheld.length > 0)
    output.warnOnce(`${workspace.file} may not set ${withheld.join(", ")}. If you trust the file, add --dotenv .env`);
  const leftOut = [...workspace.statuses]
    .filter(([name, status]) => (status === "unlisted" || status === "unsafe") && !withheld.includes(name))
    .map(([name]) => name);
  if (!namesAll || leftOut.length === 0) return;
  const message = `${workspace.file} may not set ${leftOut.join(", ")}`;
  if (run.isDev)
    output.warnOnce(
      `${message}. It sets the variables of the command's "project" options, and those in env.workspace.`,
    );
  else output.debug(message);
}
