/// <reference types="node" preserve="true" />

export { run } from "./boot/launch-unbuilt.ts";
export type { CliDefinition } from "./define/cli.ts";
export type { CommandDefinition, Register, RunContext } from "./define/command.ts";
export type { CommandContext } from "./define/context.ts";
export type { ArgumentDefinition, OptionDefinition } from "./define/values.ts";
export * from "./library.ts";
