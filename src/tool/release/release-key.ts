import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject, sign } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CliError, reasonOf } from "../../runtime/errors.ts";
import { decodeText } from "../../runtime/text/decode.ts";
import { type Project, publicKeysOf } from "../toolchain/read/project.ts";

export const KEY_FILE = "release.key";
const KEY_VARIABLE = "BOOTLINE_SIGNING_KEY";

export function generateKey(): { privatePem: string; publicKey: string } {
  const { privateKey } = generateKeyPairSync("ed25519");
  return {
    privatePem: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
    publicKey: publicKeyOf(privateKey),
  };
}

/** Returns the key to sign with, if the app has a public key. A key that installed binaries would refuse is an error. */
export function findSigningKey(project: Project, named: string | undefined): KeyObject | undefined {
  const { root, settings } = project;
  const variable = named ? undefined : process.env[KEY_VARIABLE] || undefined;
  const file = named ?? (existsSync(join(root, KEY_FILE)) ? join(root, KEY_FILE) : undefined);
  const source = variable ? KEY_VARIABLE : file;
  if (!source) {
    if (!settings.publicKey) return undefined;
    throw new CliError('the app has a "bootline.publicKey", so its releases must be signed', {
      hint: `Pass --key FILE, or put the key's text in ${KEY_VARIABLE}.`,
    });
  }
  const key = parseKey(() => variable ?? decodeText(readFileSync(source)), source);
  if (publicKeysOf(project)?.includes(publicKeyOf(key))) return key;
  throw new CliError(`the key in ${source} does not belong to package.json's "bootline.publicKey"`, {
    hint: settings.publicKey
      ? "Installed binaries accept only the keys they were built with."
      : `Set it to "${publicKeyOf(key)}".`,
  });
}

export function signature(text: string, key: KeyObject): string {
  return `${sign(null, Buffer.from(text), key).toString("base64")}\n`;
}

function parseKey(read: () => string, source: string): KeyObject {
  try {
    const text = read();
    const key = text.includes("PRIVATE KEY") ? createPrivateKey(text) : undefined;
    if (key?.asymmetricKeyType !== "ed25519") throw new Error("it is not an Ed25519 private key in PEM");
    return key;
  } catch (error) {
    throw new CliError(`cannot use the signing key in ${source}: ${reasonOf(error)}`);
  }
}

function publicKeyOf(privateKey: KeyObject): string {
  return Buffer.from(createPublicKey(privateKey).export({ format: "jwk" }).x ?? "", "base64url").toString("base64");
}
