import type { Env } from "../host/process/env.ts";

// Any Bun acts on BUN_INSPECT and its kin as it starts. They are meant for the app, so the tool gets them under other names.

const ASIDE = "BOOTLINE_APP_";

/** The changes to the environment that hide those variables from the tool. */
export function putAside(): Env {
  return renames("", ASIDE);
}

/** The changes that restore them for the app. */
export function givenBack(): Env {
  return renames(ASIDE, "");
}

function renames(from: string, to: string): Env {
  const changes: Env = {};
  for (const name of Object.keys(process.env).filter((each) => each.startsWith(`${from}BUN_INSPECT`)))
    Object.assign(changes, { [name]: undefined, [to + name.slice(from.length)]: process.env[name] });
  return changes;
}
