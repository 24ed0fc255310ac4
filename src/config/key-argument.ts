import type { CommandContext } from "../define/context.ts";
import type { Completion } from "../define/values.ts";
import { sessionOf } from "../program/session.ts";
import { ConfigKeyIndex } from "./key-index.ts";

/** The first argument of `config get`, `set` and `unset`. */
export const KEY = {
  type: "string",
  required: true,
  description: "Such as region, or db.seed.rows for a command's option",
  complete: completeKey,
} as const;

async function completeKey(_prefix: string, context: Pick<CommandContext, "command">): Promise<Completion[]> {
  const index = await new ConfigKeyIndex(sessionOf(context), false).all();
  return index.map(({ key, spec }) => ({ value: key, description: spec.description ?? "" }));
}
