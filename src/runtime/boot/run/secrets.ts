const SECRET_NAME = /TOKEN|SECRET|PASSW(OR)?D|PASSPHRASE|CREDENTIAL|API_?KEY|COOKIE|_(KEY|PASS|PWD|PAT|AUTH|DSN)$/i;
const ADDRESS_NAME = /(URL|URI|PROXY)$/i;
/** Masking a variable's "1" or "on" would only garble the log. A secret option is masked whatever its length. */
const MIN_SECRET_LENGTH = 4;

export class Secrets {
  readonly #values = new Set<string>();
  #hasReadVariables = false;

  add(values: readonly string[]): void {
    // A secret is also masked as it looks inside JSON and URLs, and line by line, as `inspect` prints it.
    for (const value of values.filter(Boolean)) {
      const lines = value.split("\n").filter((line) => line.length >= MIN_SECRET_LENGTH);
      for (const form of [
        value,
        JSON.stringify(value).slice(1, -1),
        encodeURIComponent(value.toWellFormed()),
        ...lines,
      ])
        this.#values.add(form);
    }
  }

  mask(text: string): string {
    if (!this.#hasReadVariables) this.add(secretsInVariables());
    this.#hasReadVariables = true;
    // The longest goes first, so that a secret inside another leaves nothing of the longer one.
    const found = [...this.#values].filter((secret) => text.includes(secret)).sort((a, b) => b.length - a.length);
    return found.reduce((masked, secret) => masked.replaceAll(secret, "***"), text);
  }
}

function secretsInVariables(): string[] {
  const secrets = Object.entries(process.env).flatMap(([name, value = ""]) => [
    SECRET_NAME.test(name) ? value : "",
    // Of a variable such as DATABASE_URL, only the password is secret.
    (ADDRESS_NAME.test(name) && /:\/\/[^/:@]*:([^/]*)@/.exec(value)?.[1]) || "",
  ]);
  return secrets.filter((secret) => secret.length >= MIN_SECRET_LENGTH);
}
