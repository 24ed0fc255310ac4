import { attempt } from "../../errors.ts";
import { escapeRegExp } from "../../text/escape.ts";
import { findUp } from "../files/paths.ts";
import { build } from "../process/build-info.ts";
import { fs, modules, path, url } from "../process/node-builtins.ts";
import { isBun, workingDirectory } from "../process/runtime.ts";

// Installed in a project, a CLI shares that project's node_modules. As a binary it lies elsewhere, so two lookups are
// redirected. A user's file that imports the CLI's own package gets the running copy, since a test runner must share its
// state with the tests. And the CLI gets the project's copy of each package under `bootline.fromProject`.

type Parent = { filename?: string | null } | null | undefined;
type ResolveFilename = (request: string, parent: Parent, isMain?: boolean, options?: { paths?: string[] }) => string;

export function shareProjectPackages(folder: string): void {
  const ownName = build?.appSubpath.replace(/^.*node_modules\//, "") ?? "";
  const names = [ownName, ...(build?.fromProject ?? [])].map(escapeRegExp);
  const specifiers = new RegExp(`^(${names.join("|")})(?=/|$)`);

  /** The file from which to resolve `specifier` in the place of `importer`, if it is redirected. */
  const redirect = (specifier: string, importer: string): string | undefined => {
    const name = specifiers.exec(specifier)?.[0];
    const cwd = name && workingDirectory();
    if (!name || !cwd) return undefined;
    if (importer.startsWith(folder + path().sep))
      return name !== ownName && findUp(`node_modules/${name}`, cwd) ? path().join(cwd, "[project]") : undefined;
    if (name !== ownName) return undefined;
    const theirs = findUp(`node_modules/${name}`, path().dirname(path().resolve(importer)));
    const ours = path().join(folder, build?.appSubpath ?? "", "package.json");
    return !theirs || versionIn(`${theirs}/package.json`) === versionIn(ours) ? ours : undefined;
  };

  const loader = modules() as unknown as { _resolveFilename: ResolveFilename };
  const resolveFilename = loader._resolveFilename;
  loader._resolveFilename = (request, parent, isMain, options) => {
    const [lookIn] = Array.isArray(options?.paths) && specifiers.test(request) ? options.paths : [];
    const from = redirect(request, lookIn ? path().resolve(lookIn, "[paths]") : (parent?.filename ?? "[eval]"));
    return from
      ? modules().createRequire(from).resolve(request)
      : resolveFilename.call(loader, request, parent, isMain, options);
  };

  if (isBun) {
    Bun.plugin({
      name: "bootline: the project's packages",
      setup(builder) {
        builder.onResolve({ filter: specifiers }, ({ path: specifier, resolveDir, kind }) => {
          // Bun's own `importer` is a folder when the question comes from Bun.resolveSync.
          const importer = path().join(resolveDir, "[importer]");
          const from = kind.startsWith("require") ? undefined : redirect(specifier, importer);
          return from ? { path: Bun.resolveSync(specifier, path().dirname(from)) } : undefined;
        });
      },
    });
    return;
  }
  // The `js` target may run on a Node without these hooks. Only `require` is redirected there.
  modules().registerHooks?.({
    resolve(specifier, context, next) {
      const isRedirectable = specifiers.test(specifier) && context.parentURL?.startsWith("file:");
      const from = isRedirectable && redirect(specifier, url().fileURLToPath(context.parentURL as string));
      return next(specifier, from ? { ...context, parentURL: url().pathToFileURL(from).href } : context);
    },
  });
}

function versionIn(manifest: string): unknown {
  return attempt(() => JSON.parse(fs().readFileSync(manifest, "utf8")).version);
}
