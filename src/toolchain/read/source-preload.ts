// Preloaded where an app runs from source: in `bootline dev`, in the scripts that it starts, and when a build reads the
// definitions. It makes "bootline" mean the tool's own copy, as it does in a build, whatever is installed.
// It must import nothing that leads to src/vendor, which is not usable until this has run.

import { readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { dirname, join } from "node:path";
import { hideWorkerMessaging } from "../../host/as-runtime/node-manners.ts";
import { adjustWorkers } from "../../host/as-runtime/spawn-hook.ts";
import { watchStarts } from "../../host/as-runtime/watch-starts.ts";
import { EXECUTABLE } from "../../host/launch/how-launched.ts";
import { dropLauncherVariables, withVariables } from "../../host/launch/variables.ts";
import { vendorBundle } from "../sdk.ts";
import { installedRoot, isInModuleScope } from "./packages.ts";

const sdk = join(import.meta.dirname, "../../..");
const vendorFolder = join(sdk, "src/vendor").replace(/[^\w]/g, "\\$&");
const AS_NODE = "as-node";

Bun.plugin({
  name: "bootline sources",
  setup(builder) {
    builder.module("bootline", () => ({ exports: { ...require("../../index.ts") }, loader: "object" }));
    builder.onLoad({ filter: new RegExp(`^${vendorFolder}.[\\w-]+\\.ts$`) }, ({ path }) => ({
      contents: `export * from ${JSON.stringify(vendorBundle(sdk, path))};`,
      loader: "js",
    }));
    builder.onResolve({ filter: /^[@\w][^:]*$|\.cjs$/ }, ({ path, importer, kind }) => {
      const file = kind.startsWith("require") ? undefined : compiledCommonJs(path, importer);
      return file ? { path: file, namespace: AS_NODE } : undefined;
    });
    builder.onLoad({ filter: /./, namespace: AS_NODE }, ({ path }) => {
      const module = require(path);
      const exports = Object.keys(module).map((name) => [name, readQuietly(module, name)]);
      return { exports: { ...Object.fromEntries(exports), default: module, __esModule: undefined }, loader: "object" };
    });
  },
});

/**
 * The file that an ES module of the app imports, if it is CommonJS that was compiled from an ES module. Its default export
 * is `module.exports` on Node and in every build, but Bun would give `exports.default`.
 */
function compiledCommonJs(specifier: string, importer: string): string | undefined {
  if (
    isBuiltin(specifier) ||
    specifier === "bootline" ||
    installedRoot(importer) ||
    importer.startsWith(join(sdk, "src"))
  )
    return undefined;
  try {
    if (!/\.m[jt]s$/.test(importer) && !isInModuleScope(importer)) return undefined;
    const file = Bun.resolveSync(specifier, dirname(importer));
    return hasCompiledDefault(file, 0) ? file : undefined;
  } catch {
    return undefined;
  }
}

function hasCompiledDefault(file: string, depth: number): boolean {
  if (depth > 3 || (!file.endsWith(".cjs") && (!file.endsWith(".js") || isInModuleScope(file)))) return false;
  const code = readFileSync(file, "utf8");
  if (/^\s*(import|export)\b[^(]/m.test(code)) return false;
  const passedOn = [...code.matchAll(/module\.exports\s*=\s*require\(["'](\.[^"']*)["']\)\s*(;|$)/gm)];
  return (
    /__esModule/.test(code) ||
    passedOn.some(([, next]) => hasCompiledDefault(Bun.resolveSync(next as string, dirname(file)), depth + 1))
  );
}

/** Node too takes an export whose getter throws for undefined. */
function readQuietly(module: object, name: string): unknown {
  try {
    return Reflect.get(module, name);
  } catch {
    return undefined;
  }
}

// The runtime may be bootline's own binary, which has to be told so.
const ownFlags = process.execArgv.filter((flag) =>
  /^--(no-env-file|no-install|preload=.*source-preload|tsconfig-override)/.test(flag),
);
dropLauncherVariables();
hideWorkerMessaging();
adjustWorkers(() => ({ preload: [import.meta.filename] }));
watchStarts(
  (start) => {
    const args = [...ownFlags.filter((flag) => !start.args.includes(flag)), ...start.args];
    return { ...start, args, env: withVariables(start.env, { BUN_BE_BUN: "1" }) };
  },
  () => ({ executable: EXECUTABLE }),
);
