import { CliError } from "bootline";
import { Cron } from "croner";
import { readTime } from "./moment.ts";

export const SCHEDULE = { type: "string", required: true, description: "A cron expression, in quotes" } as const;

export const RUN_OPTIONS = {
  count: {
    type: "integer",
    short: "n",
    default: 5,
    env: "WHEN_COUNT",
    config: "project",
    parse: checkCount,
    description: "How many runs",
  },
  from: { type: "string", default: "now", parse: readTime, description: "The time to count from" },
} as const;

function checkCount(count: number): number {
  if (count < 1 || count > 1000) throw new Error("expected 1 to 1000");
  return count;
}

export function readSchedule(expression: string, timezone: string | undefined): Cron {
  try {
    return new Cron(expression, { timezone });
  } catch (cause) {
    throw new CliError(`"${expression}" is not a cron expression`, {
      cause,
      hint: 'An example: "0 9 * * MON-FRI".',
      exitCode: 2,
    });
  }
}
