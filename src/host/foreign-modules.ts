import { CliError, codeOf } from "../define/cli-error.ts";
import { fs } from "./builtin.ts";
import { isBun } from "./launch.ts";

type Library = Record<string, unknown>;

const LIBRARY = Symbol.for("bootline.library");
let prepared = false;

/** Imports a module from disk, in any launch. Within it, `import "bootline"` and `require("bootline")` give `library`. */
export async function importFromDisk(file: string, library: Library): Promise<unknown> {
  if (!prepared) {
    prepared = true;
    if (isBun) prepareBun(library);
    else prepareNode(library);
  }
  try {
    return await import(isBun ? file : process.getBuiltinModule("node:url").pathToFileURL(file).href);
  } catch (error) {
    if (codeOf(error) !== "ERR_UNKNOWN_FILE_EXTENSION" || !/\.[cm]?ts$/.test(file)) throw error;
    throw new CliError(`it is TypeScript, which Node ${process.version} cannot load; Node 22.15 and later can`);
  }
}

function prepareBun(library: Library): void {
  Bun.plugin({
    name: "bootline",
    setup: (builder) => void builder.module("bootline", () => ({ exports: library, loader: "object" })),
  });
}

function prepareNode(library: Library): void {
  const Module = process.getBuiltinModule("node:module");
  Reflect.set(globalThis, LIBRARY, library);
  const from = 'globalThis[Symbol.for("bootline.library")]';
  const source = `export const { ${Object.keys(library).join(", ")} } = ${from};`;
  const url = `data:text/javascript,${encodeURIComponent(source)}`;

  const loader = Module as unknown as { _load(request: string, ...rest: unknown[]): unknown };
  const load = loader._load;
  loader._load = (request, ...rest) => (request === "bootline" ? library : load.call(Module, request, ...rest));

  if (!Module.registerHooks) {
    const hook = `export const resolve = (name, context, next) => name === "bootline" ? { url: ${JSON.stringify(url)}, shortCircuit: true } : next(name, context);`;
    Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
    return;
  }
  Module.registerHooks({
    resolve: (name, context, next) => (name === "bootline" ? { url, shortCircuit: true } : next(name, context)),
    load(moduleUrl, context, next) {
      if (moduleUrl === url) return { format: "module", source, shortCircuit: true };
      // Node refuses TypeScript under node_modules, which is where a plugin lives.
      if (!/^file:.*\.[cm]?ts$/.test(moduleUrl)) return next(moduleUrl, context);
      const code = stripTypes(fs().readFileSync(new URL(moduleUrl), "utf8"), moduleUrl);
      const isModule =
        moduleUrl.endsWith(".mts") || (!moduleUrl.endsWith(".cts") && /^\s*(import|export)\b/m.test(code));
      return { format: isModule ? "module" : "commonjs", source: code, shortCircuit: true };
    },
  });
}

function stripTypes(code: string, sourceUrl: string): string {
  const { stripTypeScriptTypes } = process.getBuiltinModule("node:module");
  // The user can do nothing about Node calling this function experimental.
  const { emitWarning } = process;
  process.emitWarning = () => {};
  try {
    return stripTypeScriptTypes(code, { sourceUrl });
  } catch (error) {
    // Enums and the like need a rewrite, which moves lines, so it is the second choice.
    if (codeOf(error) !== "ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX") throw error;
    return stripTypeScriptTypes(code, { sourceUrl, mode: "transform" });
  } finally {
    process.emitWarning = emitWarning;
  }
}
