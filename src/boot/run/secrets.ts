// Parts of the names of secret variables. NUL stands for the end of the name.
const SECRET_NAMES =
  "TOKEN SECRET PASSWORD PASSWD PASSPHRASE CREDENTIAL APIKEY API_KEY COOKIE _KEY\0 _PASS\0 _PWD\0 _PAT\0 _AUTH\0 _DSN\0";
const ADDRESS_NAMES = "URL\0 URI\0 PROXY\0";
/** Masking a variable's "1" or "on" would only garble the log. A secret option is masked whatever its length. */
const MIN_SECRET_LENGTH = 4;
/** With more secrets of one length, one pass over the text is faster than a search for each. */
const FEW = 32;

interface SameLength {
  readonly length: number;
  readonly values: Set<string>;
}

export class Secrets {
  /** Longest first, so that a secret inside another leaves nothing of the longer one. */
  private readonly groups: SameLength[] = [];
  private variablesRead = false;

  add(values: readonly string[]): void {
    // A secret is also masked as it looks inside JSON and URLs, and line by line, as `inspect` prints it.
    for (const value of values) {
      insert(this.groups, value);
      insert(this.groups, JSON.stringify(value).slice(1, -1));
      insert(this.groups, encodeURIComponent(value.toWellFormed()));
      for (const line of value.split("\n")) if (line.length >= MIN_SECRET_LENGTH) insert(this.groups, line);
    }
  }

  mask(text: string): string {
    if (!this.variablesRead) {
      this.variablesRead = true;
      const found = secretEnvValues();
      if (found.length > 0) this.add(found);
    }
    return this.groups.length > 0 ? maskAll(text, this.groups) : text;
  }
}

function insert(groups: SameLength[], value: string): void {
  const { length } = value;
  if (length === 0) return;
  let at = 0;
  while ((groups[at]?.length ?? 0) > length) at++;
  if (groups[at]?.length !== length) groups.splice(at, 0, { length, values: new Set() });
  groups[at]?.values.add(value);
}

function maskAll(text: string, groups: readonly SameLength[]): string {
  let masked = text;
  for (const group of groups) {
    if (group.length > masked.length) continue;
    if (group.values.size > FEW) masked = maskInOnePass(masked, group);
    else for (const secret of group.values) masked = masked.replaceAll(secret, "***");
  }
  return masked;
}

function maskInOnePass(text: string, { length, values }: SameLength): string {
  let masked = "";
  let copied = 0;
  for (let at = 0; at + length <= text.length; at = Math.max(at + 1, copied)) {
    if (!values.has(text.slice(at, at + length))) continue;
    masked += `${text.slice(copied, at)}***`;
    copied = at + length;
  }
  return masked + text.slice(copied);
}

// All names are first searched as one string, because a loop over a hundred names for each word would wake the JIT compiler.
function secretEnvValues(): string[] {
  const names = Object.keys(process.env);
  const all = `${names.join("\0").toUpperCase()}\0`;
  const found: string[] = [];
  for (const word of `${SECRET_NAMES} ${ADDRESS_NAMES}`.split(" "))
    if (all.includes(word)) collect(found, names, all, word);
  return found;
}

/** Adds the secret of each variable whose name has `word`. `all` is the names in upper case, each ended by a NUL. */
function collect(found: string[], names: readonly string[], all: string, word: string): void {
  const upper = all.split("\0");
  for (let index = 0; index < names.length; index++) {
    if (!`${upper[index]}\0`.includes(word)) continue;
    const value = String(process.env[names[index] as string] ?? "");
    // Of a variable such as DATABASE_URL, only the password is secret.
    const secret = ADDRESS_NAMES.includes(word)
      ? (value.includes("@") && /:\/\/[^/:@]*:([^/]*)@/.exec(value)?.[1]) || ""
      : value;
    if (secret.length >= MIN_SECRET_LENGTH) found.push(secret);
  }
}
