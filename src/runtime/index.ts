/// <reference types="node" preserve="true" />

export { run } from "./boot/launch-unbuilt.ts";
export type { CliDefinition } from "./define/cli.ts";
// An app that is compiled with "declaration" must be able to name these, which are part of its inferred types.
export type { CommandDefinition, None, Register, RunContext, ServiceValues } from "./define/command.ts";
export type { CommandContext } from "./define/context.ts";
export type { ArgumentDefinition, ArgumentValues, OptionDefinition, OptionValues } from "./define/values.ts";
export * from "./library.ts";
