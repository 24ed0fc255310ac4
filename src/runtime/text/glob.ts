import { picomatch } from "../vendor/picomatch.ts";

/** Matches a whole name, or a path with forward slashes. A wildcard matches a leading dot too. */
export function matchesGlob(text: string, glob: string): boolean {
  return text === glob || (text !== "" && glob !== "" && picomatch().isMatch(text, glob, { dot: true }));
}

/**
 * Returns a test of whether a relative path is one of the listed files, lies in a listed folder, or matches a listed glob.
 * A pattern that starts with `!` takes paths away again, and the last pattern that matches decides.
 */
export function listMatcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = patterns.map((pattern) => {
    const glob =
      withoutNegation(pattern)
        .replace(/^\.?\//, "")
        .replace(/\/$/, "") || ".";
    const matches = picomatch()(glob === "." ? "**" : [glob, `${glob}/**`], { dot: true });
    // A folder such as `[id]` is also matched by its name as it stands.
    return { adds: !isNegated(pattern), covers: (path: string) => `${path}/`.startsWith(`${glob}/`) || matches(path) };
  });
  return (path) => rules.findLast(({ covers }) => covers(path))?.adds === true;
}

export function isNegated(pattern: string): boolean {
  return pattern.startsWith("!") && !pattern.startsWith("!(");
}

function withoutNegation(pattern: string): string {
  return isNegated(pattern) ? pattern.slice(1) : pattern;
}
