const SECRET_WORDS = [
  "TOKEN",
  "SECRET",
  "PASSWORD",
  "PASSWD",
  "PASSPHRASE",
  "CREDENTIAL",
  "APIKEY",
  "API_KEY",
  "COOKIE",
];
const SECRET_ENDINGS = ["_KEY", "_PASS", "_PWD", "_PAT", "_AUTH", "_DSN"];
/** Masking a variable's "1" or "on" would only garble the log. A secret option is masked whatever its length. */
const SHORTEST_VARIABLE = 4;

let secrets: string[] = [];
let variablesRead = false;

export function addSecrets(values: readonly string[]): void {
  if (values.length === 0) return;
  // Also as they look inside JSON and URLs, and line by line, as an inspected string is printed.
  const forms = values.flatMap((value) => [
    value,
    JSON.stringify(value).slice(1, -1),
    encodeURIComponent(Buffer.from(value).toString()),
    ...(value.includes("\n") ? value.split("\n").filter((line) => line.length >= SHORTEST_VARIABLE) : []),
  ]);
  // Longest first, so that a secret inside another leaves nothing of the longer one.
  secrets = [...new Set([...secrets, ...forms])].filter(Boolean).sort((a, b) => b.length - a.length);
}

export function mask(text: string): string {
  if (!variablesRead) {
    variablesRead = true;
    addSecrets(Object.keys(process.env).flatMap(secretsInVariable));
  }
  let masked = text;
  for (const secret of secrets) masked = masked.replaceAll(secret, "***");
  return masked;
}

function secretsInVariable(name: string): string[] {
  const upper = name.toUpperCase();
  const isSecret =
    SECRET_WORDS.some((word) => upper.includes(word)) || SECRET_ENDINGS.some((end) => upper.endsWith(end));
  if (!isSecret && !upper.endsWith("URL") && !upper.endsWith("URI") && !upper.endsWith("PROXY")) return [];
  const value = process.env[name] ?? "";
  // Of a variable such as DATABASE_URL, only the password.
  const secret = isSecret ? value : value.includes("@") ? (/:\/\/[^/:@]*:([^/]*)@/.exec(value)?.[1] ?? "") : "";
  return secret.length >= SHORTEST_VARIABLE ? [secret] : [];
}
