// Text from argv, a file or a server may hold characters that move the cursor, set the clipboard or reverse a line.

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to find.
const CONTROLS = /[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;
const SHORT: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

/** Writes each control character as JSON would, so that the text stays on one line. */
export function escapeControls(text: string): string {
  return text.replace(CONTROLS, escapeOne);
}

/** Like `escapeControls`, but line breaks and tabs stay. */
export function escapeLines(text: string): string {
  return text.replaceAll("\r\n", "\n").replace(CONTROLS, (char) => ("\n\t".includes(char) ? char : escapeOne(char)));
}

/** Puts what a user typed between quotes, for a message. */
export function quote(text: string): string {
  return `"${escapeControls(text)}"`;
}

function escapeOne(char: string): string {
  return SHORT[char] ?? `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}

export function quoteForSh(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** PowerShell takes curly quotes for quotes too. */
export function quoteForPowerShell(text: string): string {
  return `'${text.replace(/['\u2018-\u201b]/g, "$&$&")}'`;
}

export function quoteForFish(text: string): string {
  return `'${text.replace(/[\\']/g, "\\$&")}'`;
}
