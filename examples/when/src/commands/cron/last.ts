import { defineCommand } from "bootline";
import { describe } from "../../moment.ts";
import { RUN_OPTIONS, readSchedule, SCHEDULE } from "../../schedule.ts";

export default defineCommand({
  description: "List a schedule's latest runs",
  args: { schedule: SCHEDULE },
  options: RUN_OPTIONS,
  examples: ['when cron last "0 9 * * MON-FRI" -n 3'],
  run({ args, options: { zone, count, from } }) {
    return readSchedule(args.schedule, zone)
      .previousRuns(count, from)
      .map((date) => describe(date, zone));
  },
  print: (runs) => console.log(runs.map(({ local }) => local).join("\n") || "Never."),
});
