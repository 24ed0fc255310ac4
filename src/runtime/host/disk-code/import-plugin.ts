import { CliError, codeOf } from "../../errors.ts";

import { offerRuntime } from "../exec-path/parent/offer-runtime.ts";
import { modules, url } from "../process/node-builtins.ts";
import { isBun } from "../process/runtime.ts";
import { registerTypeScriptHooks } from "./typescript-hooks.ts";

type Library = Record<string, unknown>;

const LIBRARY = Symbol.for("bootline.library");
let prepared = false;

/** Imports a module from disk, in any launch. Within it, `import "bootline"` and `require("bootline")` give `library`. */
export async function importFromDisk(file: string, library: Library): Promise<unknown> {
  const bunCompat = isBun ? await import("../bun-compat/disk-modules.ts") : undefined;
  if (!prepared) {
    prepared = true;
    offerRuntime();
    bunCompat?.adaptDiskModules();
    if (isBun) prepareBun(library);
    else prepareNode(library);
  }
  try {
    return await import(isBun ? file : url().pathToFileURL(file).href);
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
  const Module = modules();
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
    load: (moduleUrl, context, next) =>
      moduleUrl === url ? { format: "module", source, shortCircuit: true } : next(moduleUrl, context),
  });
  registerTypeScriptHooks();
}
