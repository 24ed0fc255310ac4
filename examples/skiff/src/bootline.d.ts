// Gives every command the types of the global options in cli.ts.
import type cli from "./cli.ts";

declare module "bootline" {
  interface Register {
    cli: typeof cli;
  }
}
