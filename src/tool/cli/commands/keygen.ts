import { writeFileSync } from "node:fs";
import { codeOf, reasonOf } from "../../../runtime/errors.ts";
import { printLine } from "../../../runtime/host/output/progress.ts";
import { CliError, defineCommand } from "../../../runtime/index.ts";
import { generateKey, KEY_FILE } from "../../release/release-key.ts";
import { shortPath } from "../build-summary.ts";

export default defineCommand({
  description: "Make a key for signing releases",
  args: { file: { type: "path", default: KEY_FILE, description: "Where to write the private key" } },
  run({ args: { file } }) {
    const { privatePem, publicKey } = generateKey();
    try {
      writeFileSync(file, privatePem, { flag: "wx", mode: 0o600 });
    } catch (error) {
      if (codeOf(error) !== "EEXIST") throw new CliError(`cannot write ${file}: ${reasonOf(error)}`);
      throw new CliError(`${file} exists already`, {
        hint: "Installed binaries may depend on that key. Name another file.",
      });
    }
    return { file, publicKey };
  },
  print({ file, publicKey }) {
    printLine(
      `Wrote the private key to ${shortPath(file)}. Keep it out of git, and keep a copy: updates depend on it.`,
    );
    printLine(`Add the public key to package.json:\n  "bootline": { "publicKey": "${publicKey}" }`);
  },
});
