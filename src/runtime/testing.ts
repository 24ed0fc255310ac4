/// <reference types="node" preserve="true" />
export { type RunOptions, type RunResult, runCli } from "./testing/run-cli.ts";
export { type CommandOptions, type CommandResult, runCommand } from "./testing/run-command.ts";
