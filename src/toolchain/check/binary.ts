import { closeSync, openSync, readFileSync, readSync, writeFileSync } from "node:fs";
import { CliError, messageOf } from "../../define/cli-error.ts";
import { hasValidSignature, signAdHoc } from "../backends/macos-signature.ts";
import { describeFormat, fitsTarget, readBinaryFormat } from "../read/binary-format.ts";
import type { BinaryTarget } from "../targets.ts";

/** Signs a macOS binary that pkg found no codesign or ldid for. */
export function signIfUnsigned(file: string, identifier: string): void {
  const bytes = readFileSync(file);
  try {
    if (!hasValidSignature(bytes)) writeFileSync(file, signAdHoc(bytes, identifier));
  } catch (error) {
    throw new CliError(`the binary could not be signed: ${messageOf(error)}`, {
      hint: "Build it on a Mac, or put ldid on PATH.",
    });
  }
}

/** Checks what can be checked without running a binary: its format, its CPU and, for macOS, its signature. */
export function checkBinary(file: string, target: BinaryTarget): void {
  const head = Buffer.alloc(4096);
  const fd = openSync(file, "r");
  readSync(fd, head);
  closeSync(fd);
  const format = readBinaryFormat(head);
  if (!fitsTarget(format, target))
    throw new CliError(`${file} is built for ${describeFormat(format)}, not for ${target.name}`);
  if (target.os === "darwin" && !hasValidSignature(readFileSync(file))) {
    throw new CliError(`${file} has no valid signature, so macOS would refuse to run it`, {
      hint: 'On a Mac, run "codesign --force --sign -" on it.',
    });
  }
}
