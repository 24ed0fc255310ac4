import { DIGITS, isMadeOf } from "../text/characters.ts";

// The functions that every run calls use no regular expression, since the first one costs a Bun binary a tenth of its
// start.

const LOWER = "abcdefghijklmnopqrstuvwxyz";
const UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

export function kebabCase(name: string): string {
  return name === name.toLowerCase() ? name : hyphenate(name);
}

function hyphenate(name: string): string {
  let words = name.charAt(0);
  for (let at = 1; at < name.length; at++) {
    const letter = name.charAt(at);
    const before = name.charAt(at - 1);
    const after = name.charAt(at + 1);
    const follows = isMadeOf(before, LOWER + DIGITS) || (isMadeOf(before, UPPER) && isMadeOf(after, LOWER));
    words += follows && isMadeOf(letter, UPPER) ? `-${letter}` : letter;
  }
  return words.toLowerCase();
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
