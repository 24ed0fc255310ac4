import { defineCommand } from "bootline";
import { describe, readTime } from "../moment.ts";

export default defineCommand({
  description: "Show a Unix time or a date in every form",
  args: { time: { type: "string", default: "now", parse: readTime, description: "Seconds, milliseconds or ISO 8601" } },
  examples: ["when is 1900000000", "when is 2030-01-31T09:00Z --zone Asia/Tokyo"],
  run: ({ args, options }) => describe(args.time, options.zone),
  print: ({ local, iso, epoch }) => console.log(`${local}\n${iso}\n${epoch}`),
});
