import { CliError } from "../errors.ts";

// What `import "bootline"` gives to a plugin. A namespace of library.ts itself would be built at every start.
export * from "../library.ts";

export function run(): never {
  throw new CliError("a plugin cannot call run(): its host is running already");
}
