import { readFileSync } from "node:fs";
import { CliError } from "../../../runtime/errors.ts";
import { readHead } from "../../../runtime/host/files/read-write.ts";
import { describeFormat, fitsTarget, readBinaryFormat } from "../binary-format.ts";
import { forbidsJit, hasValidSignature } from "../sign/macos-signature.ts";
import type { BinaryTarget } from "../targets.ts";

export function checkBinary(file: string, target: BinaryTarget): void {
  const format = readBinaryFormat(readHead(file, 4096));
  if (!fitsTarget(format, target))
    throw new CliError(`${file} is built for ${describeFormat(format)}, not for ${target.name}`);
  if (target.os !== "darwin") return;
  const bytes = readFileSync(file);
  if (!hasValidSignature(bytes)) {
    throw new CliError(`${file} has no valid signature, so macOS would refuse to run it`, {
      hint: 'On a Mac, run "codesign --force --preserve-metadata=entitlements --sign -" on it.',
    });
  }
  if (forbidsJit(bytes))
    throw new CliError(
      `${file} has the hardened runtime but not its entitlements, so it would crash: give codesign --preserve-metadata=entitlements`,
    );
}
