import { Command } from "commander";

// bootline converts values, reports errors and prints help by itself, so it needs only Commander's parser: 2 kB of 80.
// test/unit/vendor.test.js compares this cut with the whole library, and fails if an upgrade breaks it.

const HAS_ATTACHED_VALUE = "/^--[^=]+=/.test(arg)";

/** The source of a module that exports a `Command` with only `parseOptions`, as Commander wrote it. */
export function commanderParser(): string {
  const method = String(Command.prototype.parseOptions);
  if (!method.includes(HAS_ATTACHED_VALUE)) throw new Error(`Commander's parser no longer has ${HAS_ATTACHED_VALUE}`);
  // The same test without a regular expression, whose first use costs a Bun binary a tenth of its start.
  const faster = method.replace(HAS_ATTACHED_VALUE, '(arg.startsWith("--") && arg.indexOf("=") > 2)');
  return `export class Command {\n${faster}\n}`;
}
