import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { AS_COMMAND } from "../../../runtime/host/exec-path/protocol.ts";

/** For a package that npm installs: writes a script for each further command, which passes on to `main`. Returns their `bin`. */
export function writeOtherCommands(folder: string, names: readonly string[], main: string): Record<string, string> {
  const bins = names.map((name) => {
    const [words, path] = [[AS_COMMAND, name], `./${main}`].map((value) => JSON.stringify(value));
    const code = `#!/usr/bin/env node\nprocess.argv.splice(2, 0, ...${words});\nimport(${path});\n`;
    writeFileSync(join(folder, `as-${name}.cjs`), code, { mode: 0o755 });
    return [name, `as-${name}.cjs`];
  });
  return Object.fromEntries(bins);
}
