/// <reference types="node" preserve="true" />
export { run } from "./boot/run.ts";
export { type CliDefinition, defineCli } from "./define/cli.ts";
export { CliError } from "./define/cli-error.ts";
export { type CommandContext, type CommandDefinition, defineCommand, type Register } from "./define/command.ts";
export type { ArgumentDefinition, OptionDefinition } from "./define/values.ts";
export { normalizeArgv } from "./host/argv.ts";
export { readAsset } from "./host/assets.ts";
export { spawnSelf } from "./host/spawn-self.ts";
