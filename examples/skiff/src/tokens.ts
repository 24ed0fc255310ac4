import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { AsyncEntry } from "@napi-rs/keyring";

// Each host has a token of its own, so that no token is sent to another host.

async function keychainEntry(host: string): Promise<AsyncEntry> {
  const { AsyncEntry } = await import("@napi-rs/keyring");
  // On Linux the library would fall back to the kernel's keyring, which forgets everything at a reboot.
  return new AsyncEntry("skiff", host, { linux: { store: "secret-service" } });
}

function tokenFile(folder: string, host: string): string {
  return join(folder, "tokens", encodeURIComponent(host));
}

/** Returns the file that has the token, if there is no keychain to take it. */
export async function saveToken(folder: string, host: string, token: string): Promise<string | undefined> {
  const file = tokenFile(folder, host);
  rmSync(file, { force: true });
  try {
    await (await keychainEntry(host)).setPassword(token);
    return undefined;
  } catch {
    mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
    writeFileSync(file, token, { mode: 0o600 });
    return file;
  }
}

export async function readToken(folder: string, host: string): Promise<string | undefined> {
  // A file is always the later login, since saving to the keychain removes it.
  const file = tokenFile(folder, host);
  if (existsSync(file)) return readFileSync(file, "utf8");
  try {
    return (await (await keychainEntry(host)).getPassword()) ?? undefined;
  } catch {
    return undefined;
  }
}
