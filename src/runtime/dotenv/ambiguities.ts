// Shells, Docker Compose and the dotenv libraries read some lines differently, and people write those lines with either
// meaning. A guess would give half of them a wrong password or path. No message shows the value, which may be a secret.

interface Assignment {
  readonly name: string;
  /** What the dotenv package makes of the line. */
  readonly value: string;
  /** The rest of the line after the `=`. */
  readonly spelling: string;
  /** Every variable of the file. */
  readonly names: ReadonlySet<string>;
}

const QUOTES = ["'", '"', "`"];

/** Says what is unclear about a line and how to write each meaning, if anything is. */
export function findAmbiguity({ name, value, spelling, names }: Assignment): string | undefined {
  const quote = QUOTES.find((each) => spelling.trimStart().startsWith(each));
  if (quote && value.startsWith(quote) && !spelling.trimStart().startsWith(quote + quote))
    return `its ${quote} is not closed. Close it; or, if it is part of the value, put the value in quotes of another kind.`;
  if (!quote && /^\S*?#|\S#/.test(spelling.split(/\s#/, 1)[0] as string))
    return `its # may start a comment or be part of the value. For a comment, put a space before the #; for the value, write ${name}='…#…'.`;
  if (!quote && /^[“”„‘’].*[“”‘’]$/.test(value))
    return `its curly quotes may be meant as quotes. If so, write ${name}='…'; if they are part of the value, write ${name}='“…”'.`;
  if (quote && value.includes(`\\${quote}`))
    return `its \\${quote} may be a quote, or a backslash and a quote. Put the value in quotes of another kind, such as ${quote === "'" ? '"' : "'"}, and write there what it holds, with no escapes.`;
  if (quote !== "'" && hasReference(value, names))
    return `its $ may stand for another variable or a command, which is not expanded. For the other's value, write that out; for the text as it is, write ${name}='…$…'.`;
  if (quote === '"' && hasUnclearEscape(spelling.trimStart().slice(1), value))
    return `its \\ may start an escape or be part of the value. For backslashes, write ${name}='…\\…'; for a tab or a line break, put the character itself between the quotes.`;
  return undefined;
}

/** A password such as `a$b` refers to nothing, unless the file has a variable `b`. */
function hasReference(value: string, names: ReadonlySet<string>): boolean {
  if (/\$[{(]|\\\$/.test(value)) return true;
  for (const [, name = ""] of value.matchAll(/\$([A-Za-z_]\w*)/g))
    if (name === name.toUpperCase() || names.has(name)) return true;
  return false;
}

/** Between double quotes, dotenv makes a line break of `\n` and `\r`, and leaves `\\` and `\t` alone, unlike others. */
function hasUnclearEscape(spelling: string, value: string): boolean {
  const isWindowsPath = /^([A-Za-z]:|\.\.?|%\w+%)\\/.test(spelling);
  if (value.includes("\\\\") || /^[^"]*\\\\/.test(spelling)) return true;
  return isWindowsPath ? /[\n\r]/.test(value) : value.includes("\\t");
}
