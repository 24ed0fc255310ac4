/** `dryRun` → `dry-run`, and `useHTTPProxy` → `use-http-proxy`. */
export function kebabCase(name: string): string {
  if (name === name.toLowerCase()) return name;
  return name.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "-").toLowerCase();
}

/** `my-app` → `MY_APP`. */
export function envPrefix(app: string): string {
  return app.toUpperCase().replaceAll("-", "_").replaceAll(".", "_");
}

/** `my-app` and `HOME` → `MY_APP_HOME`. */
export function envName(app: string, suffix: string): string {
  return `${envPrefix(app)}_${suffix}`;
}

/** `@scope/acme` → `acme`. */
export function unscoped(packageName: string): string {
  return packageName.slice(packageName.indexOf("/") + 1);
}

/** An app's name becomes a file name, a variable prefix and a word in scripts, so it is kept plain. */
export function isAppName(name: string): boolean {
  return /^[A-Za-z][\w.-]{0,63}$/.test(name);
}

export function isCommandName(name: string): boolean {
  return /^[\w\u00a1-\uffff][\w\u00a1-\uffff.:+-]*$/.test(name);
}

export function joinWords(parent: string, word: string): string {
  return parent && word ? `${parent} ${word}` : parent || word;
}

export function parentOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf(" ")));
}

export function lastWord(path: string): string {
  return path.slice(path.lastIndexOf(" ") + 1);
}
