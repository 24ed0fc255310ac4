import { Command } from "commander";

// bootline converts values, reports errors and prints help by itself, so it needs only Commander's parser: 2 kB of 80.
// test/unit/vendor.test.js compares this cut with the whole library, and fails if an upgrade breaks it.

const METHODS = ["parseOptions", "_findOption", "_getCommandAndAncestors"];
const HAS_ATTACHED_VALUE = "/^--[^=]+=/.test(arg)";

/** The source of a module that exports a `Command` with only those methods, as Commander wrote them. */
export function commanderParser(): string {
  const methods = METHODS.map((name) => String(Reflect.get(Command.prototype, name))).join("\n");
  if (!methods.includes(HAS_ATTACHED_VALUE)) throw new Error(`Commander's parser no longer has ${HAS_ATTACHED_VALUE}`);
  // The same test without a regular expression, whose first use costs a Bun binary a tenth of its start.
  const faster = methods.replace(HAS_ATTACHED_VALUE, '(arg.startsWith("--") && arg.indexOf("=") > 2)');
  return `export class Command {\ncommands = [];\nparent = null;\n${faster}\n}`;
}
