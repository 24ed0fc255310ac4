import { joinWords } from "../define/names.ts";
import { usageError } from "../errors.ts";
import { quote } from "../text/escape.ts";
import { didYouMean } from "../text/suggest.ts";
import { helpHint } from "./flags.ts";
import type { Session } from "./session.ts";

export async function unknownCommand({ catalog, route, app }: Session, word: string): Promise<Error> {
  const { path } = route.entry;
  const names = (await catalog.list(path)).flatMap(({ name, aliases }) => [name, ...(aliases ?? [])]);
  const suggestion = didYouMean(word, path ? names : [...names, "help"]);
  const group = joinWords(app.manifest.name, path);
  return usageError(`unknown command ${quote(word)}${path ? ` for "${group}"` : ""}`, suggestion ?? helpHint(group));
}
