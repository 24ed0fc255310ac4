import type { ConfigKeys } from "../../program/app.ts";
import { longFlags } from "../../program/flags.ts";
import { configKey, type ValueSpec } from "../../program/spec.ts";
import type { Inspection } from "../read/inspection.ts";

/** The keys that can mean only one option, whose value is never an object. Undefined if the app has none. */
export function configKeys({ manifest, commands }: Inspection): ConfigKeys | undefined {
  const options: (readonly [path: string, option: ValueSpec])[] = [
    ...manifest.options.map((option) => ["", option] as const),
    ...commands.flatMap(({ path, spec, builtin }) =>
      builtin ? [] : [...(spec?.shared ?? []), ...(spec?.options ?? [])].map((option) => [path, option] as const),
    ),
  ];
  const spellings = options.flatMap(([path, option]) =>
    [...new Set([option.name, ...longFlags(option)])].map((name) => configKey(path, name)),
  );
  const meanings = new Map<string, number>();
  for (const key of spellings) meanings.set(key, (meanings.get(key) ?? 0) + 1);
  const isClear = (key: string): boolean =>
    meanings.get(key) === 1 && ![...key.matchAll(/\./g)].some(({ index }) => meanings.has(key.slice(0, index)));
  const keysOf = (maySet: (option: ValueSpec) => boolean): string[] =>
    options
      .filter(([, option]) => option.config && option.type !== "map" && maySet(option))
      .map(([path, { name }]) => configKey(path, name))
      .filter(isClear);
  const user = keysOf(() => true);
  const project = keysOf(({ config, secret }) => config === "project" && !secret);
  return user.length > 0 ? { user: `\n${user.join("\n")}\n`, project: `\n${project.join("\n")}\n` } : undefined;
}
