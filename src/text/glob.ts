/** Matches the whole text against a glob: `*` stays within one path segment, `**` crosses them, `?` is one character. */
export function matchesGlob(text: string, glob: string): boolean {
  // Importing regexp.ts here would add a chunk to every start. Any other token is one character, which a backslash escapes.
  const source = glob.replace(/\*\*\/|\*\*|[*?]|\W/g, (token) => WILDCARDS[token] ?? `\\${token}`);
  return new RegExp(`^${source}$`).test(text);
}

/** Whether a relative path is one of the listed files, lies in a listed folder, or matches a listed glob. */
export function isListed(path: string, patterns: readonly string[]): boolean {
  return patterns.some((pattern) => {
    const glob = pattern.replace(/^\.?\//, "").replace(/\/$/, "");
    return matchesGlob(path, glob) || matchesGlob(path, `${glob}/**`);
  });
}

const WILDCARDS: Record<string, string> = { "**/": "(?:.*/)?", "**": ".*", "*": "[^/]*", "?": "[^/]" };
