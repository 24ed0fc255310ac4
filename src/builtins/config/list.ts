import { allStandings, readConfig, type Standing } from "../../config/effective-values.ts";
import { Settings } from "../../config/key-index.ts";
import { defineCommand } from "../../define/command.ts";
import { paintFor } from "../../host/output/terminal.ts";
import { sessionOf } from "../../program/session.ts";

export default defineCommand({
  async run(context) {
    const session = sessionOf(context);
    const settings = new Settings(session, true);
    const report = await readConfig(session, settings);
    const standings = await allStandings(session, settings, report);
    for (const problem of [...report.problems, ...standings.flatMap(({ problem }) => problem ?? [])])
      session.output.warn(problem);
    return standings;
  },
  print(standings) {
    const paint = paintFor(1);
    const widest = (text: (standing: Standing) => string): number =>
      Math.min(40, Math.max(...standings.map((each) => text(each).length)));
    const [keys, values] = [widest(({ key }) => key), widest(shown)];
    for (const each of standings)
      console.log(`${each.key.padEnd(keys)}  ${shown(each).padEnd(values)}  ${paint("dim", each.from ?? each.source)}`);
    if (standings.length === 0) console.log("There is nothing to configure.");
  },
});

function shown({ value, secret, source, problem }: Standing): string {
  if (problem) return "(invalid)";
  if (source === "unset") return "-";
  return secret ? "***" : typeof value === "string" && /^[ -~]+$/.test(value) ? value : JSON.stringify(value);
}
