import type { Env } from "../host/process/env.ts";

// Any Bun acts on BUN_INSPECT and its kin as it starts. They are meant for the app, so the tool gets them under other names.

const ASIDE = "BOOTLINE_APP_";

/** The changes that put them aside. None if there are none. */
export function putAside(): Env {
  const names = Object.keys(process.env).filter((name) => name.startsWith("BUN_INSPECT"));
  return Object.fromEntries(
    names.flatMap((name) => [
      [name, undefined],
      [ASIDE + name, process.env[name]],
    ]),
  );
}

/** The changes that give them back. */
export function givenBack(): Env {
  const names = Object.keys(process.env).filter((name) => name.startsWith(`${ASIDE}BUN_INSPECT`));
  return Object.fromEntries(
    names.flatMap((name) => [
      [name, undefined],
      [name.slice(ASIDE.length), process.env[name]],
    ]),
  );
}
