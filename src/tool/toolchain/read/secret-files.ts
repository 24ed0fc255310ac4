import { readFileSync, statSync } from "node:fs";
import { basename } from "node:path";
import { CliError } from "../../../runtime/errors.ts";
import { decodeText } from "../../../runtime/text/decode.ts";
import { pathFrom } from "../paths.ts";
import { installedRoot } from "./packages.ts";

const ENV_FILE = /^\.env(rc)?(\.|$)|\.env$|^\.dev\.vars(\.|$)/i;
const SAMPLE = /(^|[._-])(example|sample|template|tpl|dist|schema)([._-]|$)/i;
const CREDENTIALS = /^(\.npmrc|\.yarnrc\.yml|[._]netrc|\.git-credentials|\.pypirc)$|\.(p12|pfx|jks|keystore)$/i;
/** A key in code or in a manual is there on purpose. */
const CODE_OR_MANUAL = /\.([cm]?[jt]sx?|map|md)$/i;
/** PEM, which may stand inside JSON, and the formats of PuTTY and age. */
const PRIVATE_KEY =
  /-----BEGIN [A-Z\d ]*PRIVATE KEY( BLOCK)?-----[\s\S]{0,200}?[A-Za-z\d+/]{40}|^PuTTY-User-Key-File-|^AGE-SECRET-KEY-1/m;
const MAX_KEY_SIZE = 2 ** 16;

/** Whether a file is an env file, a login or a private key. An installed package's files are public already. */
export function isSecretFile(file: string): boolean {
  const status =
    installedRoot(file) || CODE_OR_MANUAL.test(file) ? undefined : statSync(file, { throwIfNoEntry: false });
  if (!status?.isFile()) return false;
  const name = basename(file);
  if (CREDENTIALS.test(name) || (ENV_FILE.test(name) && !SAMPLE.test(name))) return true;
  return status.size <= MAX_KEY_SIZE && PRIVATE_KEY.test(decodeText(readFileSync(file)));
}

/** What version control and the Finder leave in a folder. */
export function isToolLitter(path: string): boolean {
  return /(^|\/)(\.git\/?|\.hg\/|\.svn\/|\.DS_Store)$/.test(path);
}

/** Takes the secret files out of `tree`, except for those among `named`. Returns a warning that lists them. */
export function removeSecrets(tree: Map<string, string>, named: ReadonlySet<string>, root: string): string[] {
  const secrets = [...tree].filter(([, file]) => !named.has(file) && isSecretFile(file));
  for (const [subpath] of secrets) tree.delete(subpath);
  if (secrets.length === 0) return [];
  const list = secrets.map(([, file]) => pathFrom(root, file)).join(", ");
  return [
    `these files may hold secrets, so they are not embedded: ${list}. To ship one, name it under "bootline.assets".`,
  ];
}

/** An imported file cannot be left out, so a secret among `sources` stops the build, unless it is among `named`. */
export function refuseBundledSecrets(sources: readonly string[], named: readonly string[], root: string): void {
  const secret = sources.find((file) => !named.includes(file) && isSecretFile(file));
  if (!secret) return;
  throw new CliError(`the app imports ${pathFrom(root, secret)}, which may hold a secret`, {
    hint: 'Anyone who has the binary could read it. Read it when the app runs, or name it under "bootline.assets" to ship it.',
  });
}
