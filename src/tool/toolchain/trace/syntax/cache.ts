import { attempt } from "../../../../runtime/errors.ts";
import type { Syntax } from "./parse.ts";

/**
 * Parses modules on demand. Syntax trees are large, so only the latest one is kept, and those that are pinned because
 * the analysis holds on to some of their nodes.
 */
export class SyntaxCache {
  readonly #parse: (code: string, file: string) => Syntax;
  readonly #pinned = new Map<string, { syntax: Syntax | undefined; bytes: number }>();
  #latest: { file: string; syntax: Syntax | undefined } | undefined;
  #pinnedBytes = 0;

  constructor(parse: (code: string, file: string) => Syntax) {
    this.#parse = parse;
  }

  get pinnedBytes(): number {
    return this.#pinnedBytes;
  }

  get(file: string, code: string): Syntax | undefined {
    const known = this.#pinned.get(file) ?? (this.#latest?.file === file ? this.#latest : undefined);
    if (known) return known.syntax;
    // The earlier tree can be collected while this one is built.
    this.#latest = undefined;
    this.#latest = { file, syntax: attempt(() => this.#parse(code, file)) };
    return this.#latest.syntax;
  }

  pin(file: string, code: string): Syntax | undefined {
    const syntax = this.get(file, code);
    if (!this.#pinned.has(file)) this.#pinnedBytes += code.length;
    this.#pinned.set(file, { syntax, bytes: code.length });
    return syntax;
  }

  unpin(file: string): void {
    this.#pinnedBytes -= this.#pinned.get(file)?.bytes ?? 0;
    this.#pinned.delete(file);
  }
}
