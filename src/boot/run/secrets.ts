// Parts of the names of secret variables. NUL stands for the end of the name.
const SECRET_NAMES =
  "TOKEN SECRET PASSWORD PASSWD PASSPHRASE CREDENTIAL APIKEY API_KEY COOKIE _KEY\0 _PASS\0 _PWD\0 _PAT\0 _AUTH\0 _DSN\0".split(
    " ",
  );
const ADDRESS_NAMES = ["URL\0", "URI\0", "PROXY\0"];
/** Masking a variable's "1" or "on" would only garble the log. A secret option is masked whatever its length. */
const MIN_SECRET_LENGTH = 4;

export class Secrets {
  private values: string[] = [];
  private variablesRead = false;

  add(values: readonly string[]): void {
    if (values.length === 0) return;
    // A secret is also masked as it looks inside JSON and URLs, and line by line, as `inspect` prints it.
    const forms = values.flatMap((value) => [
      value,
      JSON.stringify(value).slice(1, -1),
      encodeURIComponent(Buffer.from(value).toString()),
      ...(value.includes("\n") ? value.split("\n").filter((line) => line.length >= MIN_SECRET_LENGTH) : []),
    ]);
    // Longest first, so that a secret inside another leaves nothing of the longer one.
    this.values = [...new Set([...this.values, ...forms])].filter(Boolean).sort((a, b) => b.length - a.length);
  }

  mask(text: string): string {
    if (!this.variablesRead) {
      this.variablesRead = true;
      this.add(secretEnvValues());
    }
    let masked = text;
    for (const secret of this.values) masked = masked.replaceAll(secret, "***");
    return masked;
  }
}

// All names are searched as one string, because a loop over a hundred names would wake the JIT compiler.
function secretEnvValues(): string[] {
  const names = Object.keys(process.env);
  const all = `${names.join("\0").toUpperCase()}\0`;
  const found: string[] = [];
  const read = (words: readonly string[], secretIn: (value: string) => string): void => {
    for (const word of words) {
      for (let at = all.indexOf(word); at >= 0; at = all.indexOf(word, at + 1)) {
        const secret = secretIn(process.env[names[all.slice(0, at).split("\0").length - 1] ?? ""] ?? "");
        if (secret.length >= MIN_SECRET_LENGTH) found.push(secret);
      }
    }
  };
  read(SECRET_NAMES, (value) => value);
  // Of a variable such as DATABASE_URL, only the password is secret.
  read(ADDRESS_NAMES, (value) => (value.includes("@") && /:\/\/[^/:@]*:([^/]*)@/.exec(value)?.[1]) || "");
  return found;
}
