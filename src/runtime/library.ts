// What `import "bootline"` gives to code that a running app loads: its commands, its plugins and its unpacked files.
export { defineCli } from "./define/cli.ts";
export { defineCommand } from "./define/command.ts";
export { CliError } from "./errors.ts";
export { readAsset } from "./host/embedded/assets.ts";
export { spawnSelf } from "./host/exec-path/parent/spawn-self.ts";
export { normalizeArgv } from "./host/process/argv.ts";
