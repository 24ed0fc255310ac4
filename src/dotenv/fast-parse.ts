/**
 * Parses an ordinary dotenv file without loading dotenv: comments, and `NAME=value` with or without plain quotes. Returns
 * undefined for anything else. A property test holds this parser equal to dotenv.
 */
export function parseDotenvFast(text: string): Record<string, string> | undefined {
  const lines = text.replaceAll("\r\n", "\n");
  // dotenv takes each of these for the end of a line.
  if (lines.includes("\r") || lines.includes("\u2028") || lines.includes("\u2029")) return undefined;
  const values: Record<string, string> = {};
  const names: string[] = [];
  for (const line of lines.split("\n")) {
    if (line === "" || line.startsWith("#")) continue;
    const at = line.indexOf("=");
    const value = at > 0 ? plainValue(line.slice(at + 1).trim()) : undefined;
    if (value === undefined) return undefined;
    const name = line.slice(line.startsWith("export ") && at > 7 ? 7 : 0, at);
    names.push(name);
    values[name] = value;
  }
  return areNames(names.join("")) ? values : undefined;
}

function plainValue(text: string): string | undefined {
  const quote = text.charAt(0);
  if (quote !== '"' && quote !== "'") return quote === "`" ? undefined : text.split("#", 1)[0]?.trimEnd();
  return text.indexOf(quote, 1) === text.length - 1 && !text.includes("\\") ? text.slice(1, -1) : undefined;
}

/** Allows letters, digits, `_`, `.` and `-`. A regular expression would cost more than the whole parse. */
function areNames(text: string): boolean {
  return (
    encodeURIComponent(text.toWellFormed()) === text &&
    !["!", "~", "*", "'", "(", ")"].some((mark) => text.includes(mark))
  );
}
