/// <reference types="node" preserve="true" />
export { run } from "./boot/launch-unbuilt.ts";
export { type CliDefinition, defineCli } from "./define/cli.ts";
export { CliError } from "./define/cli-error.ts";
export {
  type CommandContext,
  type CommandDefinition,
  defineCommand,
  type Register,
  type RunContext,
} from "./define/command.ts";
export type { ArgumentDefinition, OptionDefinition } from "./define/values.ts";
export { readAsset } from "./host/embedded/assets.ts";
export { spawnSelf } from "./host/exec-path/parent/spawn-self.ts";
export { normalizeArgv } from "./host/process/argv.ts";
