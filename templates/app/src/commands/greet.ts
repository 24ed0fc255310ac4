import { defineCommand } from "bootline";

export default defineCommand({
  description: "Greet someone",
  args: { name: { type: "string", required: true, description: "Who to greet" } },
  options: {
    count: {
      type: "integer",
      short: "c",
      default: 1,
      env: "{{prefix}}_COUNT",
      // A project's .env and config file may set this. Leave the mark off what a stranger must not choose, such as a host.
      config: "project",
      description: "How many times",
    },
    loud: { type: "boolean", description: "Use capitals" },
  },
  examples: ["{{name}} greet Ada --count 2"],
  run({ args, options }) {
    const greeting = `Hello, ${args.name}!`;
    return { greeting: options.loud ? greeting.toUpperCase() : greeting, count: options.count };
  },
  print({ greeting, count }) {
    for (let line = 0; line < count; line++) console.log(greeting);
  },
});
