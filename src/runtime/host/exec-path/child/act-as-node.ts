import { onLoadFile } from "../../bun-compat/on-load-file.ts";
import { write } from "../../output/standard-streams.ts";
import { isTerminal } from "../../output/terminal.ts";
import { fs, modules, path, url } from "../../process/node-builtins.ts";
import { isBun, workingDirectory } from "../../process/runtime.ts";
import { type NodeArgv, parseNodeArgv, parseNodeOptions } from "../node-argv.ts";
import { awaitAsMain, runMain, throwUncaught } from "./run-main.ts";

const BAD_OPTION = 9;
/** The flags that need Node's own command line. */
const UNSUPPORTED =
  /^--(test|run|interactive|help|completion-bash|prof-process|build-snapshot|snapshot-blob|build-sea|experimental-sea-config)$/;
const MODULE_SYNTAX = /\b(import|export|await)\b/;

/**
 * Does in this process what `node <argv>` does. The parent has already applied the flags that a runtime needs at its start.
 */
export function actAsNode(argv: readonly string[]): void {
  const call = parseNodeArgv(argv);
  const has = (wanted: string): boolean => call.flags.some(([name]) => name === wanted);
  const refused = call.flags.find(([name]) => UNSUPPORTED.test(name));
  if (refused) refuse(refused[0]);
  if (has("--version")) return void write(1, `${process.version}\n`);
  // Launchers ask for this list, to learn which of their arguments are for the runtime. Bun has no V8 options.
  if (has("--v8-options") && !isBun) refuse("--v8-options");
  if (has("--v8-options")) return void write(1, "Options:\n");
  if (call.script === undefined && !has("--eval") && !has("--print") && isTerminal(0)) refuse("the REPL");

  const script = call.script === undefined || call.script === "-" ? undefined : path().resolve(call.script);
  process.execArgv = [...call.execArgv];
  process.argv.splice(1, process.argv.length, ...(call.script === undefined ? [] : [script ?? "-"]), ...call.args);
  const run = (isHooked: boolean): void => {
    if (script && has("--check")) checkSyntax(script);
    else if (script) runMain(script, isHooked);
    else evaluate(call);
  };
  preload(call.flags).then(run).catch(throwUncaught);
}

function refuse(what: string): never {
  write(2, `${process.argv0}: ${what} needs a whole Node, which this binary cannot offer here\n`);
  process.exit(BAD_OPTION);
}

/** Loads the modules that the flags name, and on Bun those that NODE_OPTIONS names. Returns whether there were any. */
export async function preload(given: NodeArgv["flags"]): Promise<boolean> {
  const flags = isBun ? [...parseNodeOptions(process.env.NODE_OPTIONS ?? ""), ...given] : given;
  const valuesOf = (wanted: string): string[] =>
    flags.flatMap(([name, value]) => (name === wanted && value ? [value] : []));
  const require = modules().createRequire(inWorkingDirectory("[preload]"));
  for (const specifier of valuesOf("--require")) require(specifier);
  for (const specifier of valuesOf("--import")) {
    if (/^(file|data|node):/.test(specifier)) await import(specifier);
    else if (isBun) await import(Bun.resolveSync(specifier, inWorkingDirectory(".")));
    else await import(url().pathToFileURL(require.resolve(specifier)).href);
  }
  for (const loader of [...valuesOf("--loader"), ...valuesOf("--experimental-loader")]) {
    if (isBun) process.emitWarning(`this binary runs on Bun, which ignores the loader ${loader}`);
    else modules().register(loader, url().pathToFileURL(inWorkingDirectory("[preload]")));
  }
  return valuesOf("--require").length + valuesOf("--import").length > 0;
}

function evaluate({ flags }: NodeArgv): void {
  const given = flags.findLast(([name, value]) => /^--(eval|print)$/.test(name) && value !== undefined)?.[1];
  const code = given ?? fs().readFileSync(0, "utf8");
  const filename = given === undefined ? "[stdin]" : "[eval]";
  const type = flags.findLast(([name]) => name === "--input-type")?.[1];
  const vm = process.getBuiltinModule("node:vm");
  const require = modules().createRequire(inWorkingDirectory(filename));
  for (const name of modules().builtinModules.filter((each) => /^[a-z]\w*$/.test(each) && !(each in globalThis))) {
    const set = (value: unknown): boolean => Reflect.defineProperty(globalThis, name, { value, writable: true });
    Object.defineProperty(globalThis, name, { get: () => require(name), set, configurable: true });
  }

  let script: InstanceType<typeof vm.Script> | undefined;
  try {
    const importModuleDynamically = (specifier: string): Promise<never> =>
      import(
        modules().isBuiltin(specifier) || specifier.includes(":")
          ? specifier
          : url().pathToFileURL(require.resolve(specifier)).href
      ) as Promise<never>;
    const loader = isBun ? importModuleDynamically : vm.constants.USE_MAIN_CONTEXT_DEFAULT_LOADER;
    if (type !== "module") script = new vm.Script(code, { filename, importModuleDynamically: loader });
  } catch (error) {
    if (type || !MODULE_SYNTAX.test(code)) throw error;
  }
  if (!script) return void awaitAsMain(() => importText(code, inWorkingDirectory(`${filename}.mjs`)));
  const module = { exports: {} };
  Object.assign(globalThis, { require, module, exports: module.exports, __filename: filename, __dirname: "." });
  const result: unknown = script.runInThisContext();
  if (flags.some(([name]) => name === "--print")) console.log(result);
}

/** Imports `code` as if it were the ES module at `file`. */
function importText(contents: string, file: string): Promise<unknown> {
  const { href } = url().pathToFileURL(file);
  if (isBun) {
    const filter = /\[(eval|stdin)\]\.mjs$/;
    Bun.plugin({
      name: "evaluated text",
      setup(builder) {
        builder.onResolve({ filter }, () => ({ path: file }));
        onLoadFile(builder, filter, () => ({ contents, loader: "js" }));
      },
    });
    return import(file);
  }
  modules().registerHooks({
    resolve: (name, context, next) => (name === href ? { url: href, shortCircuit: true } : next(name, context)),
    load: (name, context, next) =>
      name === href ? { format: "module", source: contents, shortCircuit: true } : next(name, context),
  });
  return import(href);
}

function checkSyntax(script: string): void {
  const code = fs().readFileSync(script, "utf8").replace(/^#!.*/, "");
  if (isBun) new Bun.Transpiler({ loader: "js" }).scan(code);
  else process.getBuiltinModule("node:vm").compileFunction(code, [], { filename: script });
}

function inWorkingDirectory(name: string): string {
  return path().join(workingDirectory() ?? path().sep, name);
}
