import { attempt } from "../errors.ts";
import { readRegularFile } from "../host/files/read-write.ts";
import { syncEnvToBunSpawn } from "../host/process/env.ts";
import { fs } from "../host/process/node-builtins.ts";
import { dotenv } from "../vendor/dotenv.ts";

/** Takes back what Bun read from the working directory, so that the same rules apply as in every other launch. */
export function undoBunDotenv(): void {
  const modes = ["", ".development", ".production", ".test"];
  for (const file of modes.flatMap((mode) => [`.env${mode}`, `.env${mode}.local`])) {
    const bytes = attempt(() => readRegularFile(file, 2 ** 26));
    if (!bytes) continue;
    const inherited = inheritedNames();
    syncEnvToBunSpawn();
    for (const [name, value] of Object.entries(dotenv().parse(Buffer.from(bytes)))) {
      // Without /proc the value is the only clue. Bun expands `$NAME`, so such a value cannot be compared.
      const isFromFile = inherited ? !inherited.has(name) : process.env[name] === value || value.includes("$");
      if (isFromFile && (inherited || !/^(PATH|HOME|USERPROFILE)$/i.test(name) || process.env[name] === value)) {
        delete process.env[name];
      }
    }
  }
}

function inheritedNames(): Set<string> | undefined {
  const text =
    process.platform === "linux" ? attempt(() => fs().readFileSync("/proc/self/environ", "utf8")) : undefined;
  return text === undefined ? undefined : new Set(text.split("\0").map((entry) => entry.slice(0, entry.indexOf("="))));
}
