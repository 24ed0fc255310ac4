import { envPrefix } from "../../runtime/define/names.ts";
import { quoteForPowerShell, quoteForSh } from "../../runtime/text/escape.ts";
import { fillTemplate } from "../toolchain/sdk.ts";

interface Installed {
  readonly name: string;
  /** Without a version, the script installs the latest. */
  readonly version?: string;
  /** The channel that the script takes unless it is given another. */
  readonly channel?: string;
  /** Without a URL, the script looks for the release beside itself, or in the environment. */
  readonly url?: string | undefined;
}

/** install.sh and install.ps1, by file name. An app's name is a plain word, so only the others need quotes. */
export function installScripts(
  sdk: string,
  { name, version = "", channel = "", url = "" }: Installed,
): Record<string, string> {
  const fill = (file: string, quote: (text: string) => string): [string, string] => {
    const values = { name, prefix: envPrefix(name), version: quote(version), channel: quote(channel), url: quote(url) };
    return [file, fillTemplate(sdk, `release/${file}`, values)];
  };
  return Object.fromEntries([fill("install.sh", quoteForSh), fill("install.ps1", quoteAsAscii)]);
}

/** Windows PowerShell 5.1 reads a script in the system's code page, so any other character is written as its number. */
function quoteAsAscii(text: string): string {
  if (/^[ -~]*$/.test(text)) return quoteForPowerShell(text);
  const pieces = text
    .split(/([^ -~])/)
    .map((piece, at) => (at % 2 ? `[char]${piece.charCodeAt(0)}` : quoteForPowerShell(piece)));
  return `(${pieces.join(" + ")})`;
}
