import type { Completion } from "../define/values.ts";
import type { Session } from "../program/session.ts";
import { ConfigKeyIndex } from "./key-index.ts";

/** The first argument of `config get`, `set` and `unset`. */
export const KEY = {
  type: "string",
  required: true,
  description: "Such as region, or db.seed.rows for a command's option",
  complete: completeKey,
} as const;

/** On a Tab, a builtin's `complete` function also gets the session. */
async function completeKey(_prefix: string, session?: Session): Promise<Completion[]> {
  const index = session ? await new ConfigKeyIndex(session, false).all() : [];
  return index.map(({ key, spec }) => ({ value: key, description: spec.description ?? "" }));
}
