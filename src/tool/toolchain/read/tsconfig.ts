import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { TsConfigJson } from "get-tsconfig";
import { attempt, CliError, messageOf } from "../../../runtime/errors.ts";
import { writeIfChanged } from "../../../runtime/host/files/json-file.ts";
import { findUp } from "../../../runtime/host/files/paths.ts";
import { pathFrom } from "../paths.ts";
import { installedRoot } from "./packages.ts";
import type { AppProject } from "./project.ts";

// Bun follows `extends` only to a relative path, and silently ignores any other. This file can go once Bun follows all.

type Options = NonNullable<TsConfigJson["compilerOptions"]>;

const DECORATOR_KEYS = ["experimentalDecorators", "emitDecoratorMetadata", "useDefineForClassFields"] as const;
const JSX_KEYS = ["jsx", "jsxFactory", "jsxFragmentFactory", "jsxImportSource"] as const;

/** Writes a tsconfig with all of the app's options in it, if Bun would miss some of them in the app's own. */
export async function tsconfigOverride({ root, entry }: AppProject): Promise<string | undefined> {
  const own = findUp("tsconfig.json", dirname(entry));
  if (!own || isReadByBun(own)) return undefined;
  const file = join(root, "node_modules/.cache/bootline/tsconfig.json");
  writeIfChanged(file, JSON.stringify({ compilerOptions: await optionsOf(own, root) }));
  return file;
}

/** The tsconfig for a run from source. Bun's runtime otherwise takes the JSX options from the working directory alone. */
export async function runtimeTsconfig(project: AppProject): Promise<string | undefined> {
  const override = await tsconfigOverride(project);
  const own = override ? undefined : findUp("tsconfig.json", dirname(project.entry));
  if (!own) return override;
  const json = readJsonc(own);
  const options = json.extends ? await optionsOf(own, project.root) : json.compilerOptions;
  return options?.jsxFactory || options?.jsxImportSource ? own : undefined;
}

/** Warnings for the modules whose own tsconfig.json, such as another workspace package's, does not take effect. */
export async function tsconfigWarnings(
  { root, entry }: AppProject,
  modules: readonly { file: string; code: string }[],
  isOverridden: boolean,
): Promise<string[]> {
  const own = findUp("tsconfig.json", dirname(entry));
  const affected = modules.filter(
    ({ file, code }) => !installedRoot(file) && code && (file.endsWith("x") || /^\s*@\w/m.test(code)),
  );
  const warnings: string[] = [];
  for (const [config, governed] of Map.groupBy(affected, ({ file }) => findUp("tsconfig.json", dirname(file)))) {
    if (!config || config === own || (!isOverridden && isReadByBun(config))) continue;
    const wanted = await optionsOf(config, root);
    const given: Options = isOverridden && own ? await optionsOf(own, root) : (readJsonc(config).compilerOptions ?? {});
    const keys = governed.flatMap(({ file }) => (file.endsWith("x") ? JSX_KEYS : DECORATOR_KEYS));
    const lost = [...new Set(keys)].filter((key) => wanted[key] !== given[key]);
    const place = isOverridden ? "the app's tsconfig.json" : "that file itself";
    if (lost.length > 0)
      warnings.push(`${pathFrom(root, config)}: its ${lost.join(" and ")} cannot take effect. Set that in ${place}.`);
  }
  return warnings;
}

async function optionsOf(file: string, root: string): Promise<Options> {
  const { parseTsconfig } = await import("get-tsconfig");
  let options: Options;
  try {
    options = parseTsconfig(file).compilerOptions ?? {};
  } catch (error) {
    throw new CliError(`${pathFrom(root, file)}: ${messageOf(error)}`, {
      hint: "If it extends a package, install that.",
    });
  }
  // The folder that `paths` start from, where no baseUrl says so.
  const implied = Object.getOwnPropertySymbols(options).find(({ description }) => description === "implicitBaseUrl");
  const base = resolve(dirname(file), options.baseUrl ?? (implied ? Reflect.get(options, implied) : "."));
  const paths = Object.entries(options.paths ?? {}).map(([alias, targets]) => [
    alias,
    targets.map((each) => resolve(base, each)),
  ]);
  return {
    ...options,
    ...(options.baseUrl && { baseUrl: base }),
    ...(options.paths && { paths: Object.fromEntries(paths) }),
  };
}

function isReadByBun(file: string, depth = 0): boolean {
  const parent = readJsonc(file).extends;
  if (parent === undefined) return true;
  const path = typeof parent === "string" && /^\.\.?\/.*\.json$/.test(parent) ? resolve(dirname(file), parent) : "";
  return depth < 20 && existsSync(path) && isReadByBun(path, depth + 1);
}

function readJsonc(file: string): TsConfigJson {
  // The bundler says what is wrong with a broken file.
  return attempt(() => Bun.JSONC.parse(readFileSync(file, "utf8").replace(/^\ufeff/, ""))) ?? {};
}
