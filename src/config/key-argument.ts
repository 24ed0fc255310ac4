import type { Completion } from "../define/values.ts";
import type { Session } from "../program/session.ts";
import { Settings } from "./key-index.ts";

/** The first argument of `config get`, `set` and `unset`. */
export const KEY = {
  type: "string",
  required: true,
  description: "Such as region, or db.seed.rows for a command's option",
  complete: completeKey,
} as const;

/** Tab hands a builtin's function the run. */
async function completeKey(_prefix: string, session?: Session): Promise<Completion[]> {
  const settings = session ? await new Settings(session, false).all() : [];
  return settings.map(({ key, spec }) => ({ value: key, description: spec.description ?? "" }));
}
