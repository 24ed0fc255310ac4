// Loaded first by the plain Node on which `bootline verify` runs a source. Node resolves and loads whatever it can by
// itself. Bun is asked only for the rest, one file at a time: TypeScript, JSX, path aliases and imports of data files.
const { spawnSync } = require("node:child_process");
const { existsSync, readFileSync, renameSync, writeFileSync } = require("node:fs");
const Module = require("node:module");
const { isAbsolute, join } = require("node:path");
const { fileURLToPath, pathToFileURL } = require("node:url");
const { library, compiler, tsconfig, fromProject, hidden } = require("./source-hooks.json");

const COMPILED = /\.([cm]?ts|[jt]sx)$/;
const INSTALLED = /[\\/]node_modules[\\/]/;
const CODE = /\.([cm]?[jt]sx?|node)$/;

/** Answers are kept in this folder, for the later runs. */
function ask(question) {
  const text = JSON.stringify(question);
  const file = join(__dirname, require("node:crypto").createHash("sha256").update(text).digest("hex"));
  if (!existsSync(file)) {
    const options = {
      cwd: __dirname,
      env: { BUN_BE_BUN: "1", SystemRoot: process.env.SystemRoot },
      maxBuffer: 2 ** 30,
    };
    const { status, stdout, stderr } = spawnSync(compiler[0], [...compiler.slice(1), text], options);
    if (status !== 0) throw new Error(String(stderr));
    writeFileSync(`${file}.${process.pid}`, stdout);
    renameSync(`${file}.${process.pid}`, file);
  }
  return readFileSync(file, "utf8");
}

function resolveForApp(specifier, context, next) {
  if (specifier === "bootline") return { url: library, shortCircuit: true };
  const importer = context.parentURL?.startsWith("file:") ? fileURLToPath(context.parentURL) : undefined;
  const isOwn = importer !== undefined && (COMPILED.test(importer) || !INSTALLED.test(importer));
  // A worker or a pool names the app's script by its whole path, which may end in .js where the file is TypeScript.
  const path = specifier.startsWith("file:") ? fileURLToPath(specifier) : specifier;
  const isOwnPath = isAbsolute(path) && !INSTALLED.test(path);
  let result;
  try {
    result = next(specifier, context);
  } catch (error) {
    try {
      if (isOwn || isOwnPath) result = { url: ask({ resolve: path, importer: importer ?? path }), shortCircuit: true };
    } catch {
      // Node's error is the one that the app expects.
    }
    if (!result?.url.startsWith("file:") || !existsSync(new URL(result.url))) throw error;
  }
  if (!result.url.startsWith("file:")) return result;
  const { pathname } = new URL(result.url);
  const type = context.importAttributes?.type;
  const isImport = [...context.conditions].includes("import");
  const isData = isOwn && isImport && (type ? type !== "json" : /\.\w+$/.test(pathname) && !CODE.test(pathname));
  if (isData || COMPILED.test(pathname)) addLoadHook();
  return isData ? { url: `${result.url}?data=${type ?? ""}`, importAttributes: {}, shortCircuit: true } : result;
}

let hasLoadHook = false;

/** Only once it is needed, since any load hook changes how Node loads CommonJS. */
function addLoadHook() {
  if (hasLoadHook) return;
  hasLoadHook = true;
  Module.registerHooks({
    load(href, context, next) {
      if (!href.startsWith("file:")) return next(href, context);
      const [file, type] = [fileURLToPath(href), new URL(href).searchParams.get("data")];
      if (type === null && !COMPILED.test(file)) return next(href, context);
      const source = ask(type === null ? { compile: file, tsconfig } : { data: file, type });
      return { format: type === null && file.endsWith(".cts") ? "commonjs" : "module", source, shortCircuit: true };
    },
  });
}

/** An existing CLI that is installed in a project finds the project's packages. This source lies elsewhere. */
function resolveForExistingCli(specifier, context, next) {
  const isAskedFor = (each) => `${specifier}/`.startsWith(`${each}/`);
  // A dev dependency lies in the checkout, but not on a user's machine. The case's own files may have a copy.
  if (hidden.some(isAskedFor) && !context.parentURL?.startsWith(pathToFileURL(process.cwd()).href)) {
    const code = [...context.conditions].includes("import") ? "ERR_MODULE_NOT_FOUND" : "MODULE_NOT_FOUND";
    throw Object.assign(new Error(`Cannot find module '${specifier}'`), { code });
  }
  const name = fromProject.find(isAskedFor);
  if (!name || !existsSync(join("node_modules", name))) return next(specifier, context);
  const project = join(process.cwd(), "[project]");
  if (context.parentURL === pathToFileURL(project).href) return next(specifier, context);
  if ([...context.conditions].includes("import"))
    return next(specifier, { ...context, parentURL: pathToFileURL(project).href });
  return { url: pathToFileURL(Module.createRequire(project).resolve(specifier)).href, shortCircuit: true };
}

Module.registerHooks({ resolve: fromProject ? resolveForExistingCli : resolveForApp });
