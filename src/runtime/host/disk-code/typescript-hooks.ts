import { attempt, CliError, codeOf } from "../../errors.ts";
import { escapeRegExp } from "../../text/escape.ts";
import { isRelative, moduleCandidates } from "../../text/specifiers.ts";
import { fs, modules, url } from "../process/node-builtins.ts";

const TYPESCRIPT = /^file:.*\.([cm]?ts|[jt]sx)$/;
let isRegistered = false;

/** Makes Node load TypeScript from disk as Bun does: under node_modules too, and by the names that `tsc` allows. */
export function registerTypeScriptHooks(): void {
  if (isRegistered || !modules().registerHooks) return;
  isRegistered = true;
  modules().registerHooks({
    resolve(specifier, context, next) {
      if (!TYPESCRIPT.test(context.parentURL ?? "") || !isRelative(specifier)) return next(specifier, context);
      const found = sourceFor(new URL(specifier, context.parentURL).href);
      if (!found) return next(specifier, context);
      return { url: found, shortCircuit: true, ...(found.endsWith(".json") && { importAttributes: { type: "json" } }) };
    },
    load(moduleUrl, context, next) {
      if (!TYPESCRIPT.test(moduleUrl)) return next(moduleUrl, context);
      if (moduleUrl.endsWith("x"))
        throw new CliError(`${url().fileURLToPath(moduleUrl)} has JSX, which only Bun can load from disk`);
      const code = stripTypes(fs().readFileSync(new URL(moduleUrl), "utf8"), moduleUrl);
      const isModule =
        moduleUrl.endsWith(".mts") || (!moduleUrl.endsWith(".cts") && /^\s*(import|export)\b/m.test(code));
      return { format: isModule ? "module" : "commonjs", source: code, shortCircuit: true };
    },
  });
}

function sourceFor(named: string): string | undefined {
  const stem = named.replace(/\/$/, "");
  // A file comes before a folder's index, and TypeScript before JavaScript, as on Bun.
  const rank = (each: string): number => 2 * Number(each.startsWith(`${stem}/`)) + Number(!TYPESCRIPT.test(each));
  return [named, ...moduleCandidates(stem).sort((a, b) => rank(a) - rank(b))].find((each) => {
    return attempt(() => fs().statSync(new URL(each)).isFile()) ?? false;
  });
}

function stripTypes(code: string, sourceUrl: string): string {
  const { stripTypeScriptTypes } = modules();
  // The user can do nothing about Node calling this function experimental.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return withoutTypeImports(stripTypeScriptTypes(code, { sourceUrl }));
  } catch (error) {
    // Enums and the like need a transform. That moves lines, so it is the second choice.
    if (codeOf(error) !== "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX") throw error;
    return withoutTypeImports(stripTypeScriptTypes(code, { sourceUrl, mode: "transform" }));
  } finally {
    process.emitWarning = emitWarning;
  }
}

/** Blanks the unused names in imports. Node keeps an imported type that is not marked `type`, and then fails to find it. */
function withoutTypeImports(code: string): string {
  return code.replace(/^([ \t]*import\s[\w$\s,]*\{)([^}]*)/gm, (_, head: string, list: string) => {
    const isUsed = (item: string): boolean => {
      const name = /[\w$]+(?=\s*,?$)/.exec(item.trim())?.[0] ?? "";
      const pattern = new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`, "g");
      return !name || (code.match(pattern)?.length ?? 0) > (list.match(pattern)?.length ?? 0);
    };
    return head + list.replace(/[^,]+,?/g, (item) => (isUsed(item) ? item : item.replace(/[^\n]/g, " ")));
  });
}
