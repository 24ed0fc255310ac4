import type { Env } from "../../runtime/host/process/env.ts";

// Every Bun acts on the BUN_INSPECT variables as it starts. They are meant for the app, so they are renamed while the tool
// runs.

const ASIDE = "BOOTLINE_APP_";

export function hideDebuggerEnv(): Env {
  return renames("", ASIDE);
}

export function restoreDebuggerEnv(): Env {
  return renames(ASIDE, "");
}

function renames(from: string, to: string): Env {
  const changes: Env = {};
  for (const name of Object.keys(process.env).filter((each) => each.startsWith(`${from}BUN_INSPECT`)))
    Object.assign(changes, { [name]: undefined, [to + name.slice(from.length)]: process.env[name] });
  return changes;
}
