import { escapeRegExp } from "../../../runtime/text/escape.ts";
import { moduleNotFound } from "../../../runtime/text/specifiers.ts";
import type { Unresolved } from "../trace/syntax/module.ts";

// The modules that a bundle has in the place of those that lie on disk, or are missing.

const NAMESPACE = "bootline-stub";
const quote = JSON.stringify;

export class StubModules {
  readonly #replaced = new Map<string, string>();
  readonly #rewritten = new Map<string, string>();
  readonly #virtual = new Map<string, string>();
  /** The virtual module that an import gets, by importer, specifier and whether it is a `require`. */
  readonly #redirected = new Map<string, string>();
  readonly #helpers: string;

  constructor(helpers: string) {
    this.#helpers = quote(helpers);
  }

  get isEmpty(): boolean {
    return this.#replaced.size + this.#rewritten.size + this.#redirected.size === 0;
  }

  /** Whether the bundle gets a stub for this path, and none of the real file's code. */
  isStub(path: string): boolean {
    return this.#replaced.has(path);
  }

  /** Gives a file new code in the same language. `replace` gives it JavaScript. */
  rewrite(file: string, code: string): void {
    this.#rewritten.set(file, code);
  }

  replace(file: string, code: string): void {
    this.#replaced.set(file, code);
  }

  redirect({ importer, specifier, isRequire }: Unresolved, code: string, extension: ".cjs" | ".mjs"): void {
    this.#redirected.set(`${importer}\0${specifier}\0${isRequire}`, this.define(code, extension));
  }

  /** Returns the specifier of a module with this code. */
  define(code: string, extension: ".cjs" | ".mjs"): string {
    const name = `${NAMESPACE}:${Bun.hash(code).toString(36)}${extension}`;
    this.#virtual.set(name, code);
    return name;
  }

  /** A CommonJS module that exports the result of `call`, a call of a function in host/disk-code/location-helpers.ts. */
  commonJs(call: string): string {
    return `module.exports = require(${this.#helpers}).${call};`;
  }

  /**
   * An ES module that re-exports a module on disk. `load` is the code that loads it, and `loaded` returns it again. The
   * exports pass through CommonJS, because the bundler then reads each one when it is used, which keeps bindings live.
   */
  esModule(
    load: string,
    loaded: string,
    exports: { readonly names: readonly string[]; readonly isAll: boolean },
  ): string {
    const loader = this.define(`import * as helpers from ${this.#helpers};\nexport const namespace = ${load};`, ".mjs");
    const holder = quote(this.define(this.commonJs(loaded), ".cjs"));
    const names = exports.names
      .filter((name) => name !== "default" && name !== "module.exports")
      .map((name) => quote(name));
    return [
      `import { namespace } from ${quote(loader)};`,
      `export { ${names.join(", ")} } from ${holder};`,
      exports.isAll ? "" : `export * from ${holder};`,
      exports.names.includes("default") ? "export default namespace.default;" : "",
    ].join("\n");
  }

  plugin(): Bun.BunPlugin {
    const specifiers = new Set([...this.#redirected.keys()].map((key) => escapeRegExp(key.split("\0")[1] ?? "")));
    const inNamespace = (name: string | undefined): Bun.OnResolveResult | undefined =>
      name ? { path: name.slice(NAMESPACE.length + 1), namespace: NAMESPACE } : undefined;
    return {
      name: "stubs",
      setup: (builder) => {
        builder.onResolve({ filter: new RegExp(`^${NAMESPACE}:`) }, ({ path }) => inNamespace(path));
        builder.onResolve({ filter: new RegExp(`^(${[...specifiers].join("|")})$`) }, ({ path, importer, kind }) =>
          inNamespace(this.#redirected.get(`${importer}\0${path}\0${kind === "require-call"}`)),
        );
        builder.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
          contents: this.#virtual.get(`${NAMESPACE}:${path}`) as string,
          loader: "js",
        }));
        builder.onLoad({ filter: /\.([cm]?[jt]sx?|node)$/ }, ({ path, loader }) => {
          // Imported as text or as a file, a script is only data.
          if (loader === "text" || loader === "file") return undefined;
          const [replaced, rewritten] = [this.#replaced.get(path), this.#rewritten.get(path)];
          if (replaced !== undefined) return { contents: replaced, loader: "js" };
          return rewritten === undefined ? undefined : { contents: rewritten, loader };
        });
      },
    };
  }
}

/** A module that fails as Node does when it is asked for one that is not installed. */
export function missingModule({ specifier, isRequire }: Unresolved, importer: string): string {
  const { message, code } = moduleNotFound(specifier, importer, isRequire);
  const failure = `throw Object.assign(new Error(${quote(message)}), { code: "${code}" });`;
  // The bundler runs a module only once, but reads its exports for every `require`.
  return `Object.defineProperty(module, "exports", { get() { ${failure} } });`;
}
