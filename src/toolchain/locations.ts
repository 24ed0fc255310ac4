import tokenize from "js-tokens";

// A bundled module no longer lies where its source did. This finds the code that would notice.

export interface Span {
  readonly start: number;
  readonly end: number;
}

/** A use of `import.meta.url`, `__dirname` or the like. */
export interface LocationUse extends Span {
  readonly kind: "url" | "file" | "folder" | "resolve";
}

/** A path or package that the code names from its own location. The span is that of its last string. */
export interface Reference extends Span {
  readonly path: string;
  /** It goes to `require` or `resolve`, so a bare name is a package. */
  readonly isModule: boolean;
}

export interface Locations {
  readonly uses: readonly LocationUse[];
  readonly references: readonly Reference[];
  /** It passes `require` or `import` something other than a fixed string. */
  readonly computesImport: boolean;
  readonly startsWorker: boolean;
}

interface Token extends Span {
  readonly text: string;
  /** The content, for a string. */
  readonly literal: string | undefined;
}

const WORTH_READING =
  /__dirname|__filename|import\.meta|createRequire|\(require[,)]|require\.resolve|\b(require|import)\s*\(\s*(?!["'][^"'\n]*["']\s*\))/;
const META: Record<string, LocationUse["kind"]> = {
  url: "url",
  filename: "file",
  path: "file",
  dirname: "folder",
  dir: "folder",
  resolve: "resolve",
};
const FOLDER_NAMES = ["__dirname", "dirname", "dir", "here"];

export function findLocations(code: string, jsx: boolean): Locations | undefined {
  if (!WORTH_READING.test(code)) return undefined;
  const tokens = readTokens(code, jsx);
  const text = (index: number): string => tokens[index]?.text ?? "";
  const follows = (index: number, ...texts: string[]): boolean =>
    texts.every((each, offset) => text(index + offset) === each);
  const isDeclared = (name: string): boolean =>
    tokens.some((token, i) => token.text === name && (/^(const|let|var)$/.test(text(i - 1)) || text(i + 1) === "="));
  const requireNames = tokens.flatMap((_, i) => (follows(i + 1, "=", "createRequire") ? [text(i)] : []));
  const uses: LocationUse[] = [];
  const references: Reference[] = [];
  let computesImport = false;
  const refer = (index: number, isModule: boolean): void => {
    const token = tokens[index];
    if (token?.literal !== undefined) references.push({ ...token, path: token.literal, isModule });
  };

  tokens.forEach((token, i) => {
    if (text(i - 1) === "." || text(i - 1) === "?.") return;
    const meta =
      follows(i, "import", ".", "meta", ".") && Object.hasOwn(META, text(i + 4)) ? META[text(i + 4)] : undefined;
    const last = meta ? i + 4 : i;
    if (meta) uses.push({ kind: meta, start: token.start, end: tokens[last]?.end ?? 0 });
    else if (/^__(dir|file)name$/.test(token.text) && !isDeclared(token.text) && !isKey(text(i - 1), text(i + 1))) {
      uses.push({ kind: token.text === "__dirname" ? "folder" : "file", start: token.start, end: token.end });
    }

    if (meta === "url" && follows(i - 4, "URL", "(") && text(i - 1) === ",") refer(i - 2, false);
    if (meta === "url" && follows(i - 2, "createRequire", "(") && follows(last + 1, ")", "(")) refer(last + 3, true);
    if (meta === "resolve") refer(last + 2, true);
    if ((meta === "folder" || FOLDER_NAMES.includes(token.text)) && /^(join|resolve)$/.test(text(i - 2))) {
      const parts: Token[] = [];
      for (let at = last + 1; text(at) === "," && tokens[at + 1]?.literal !== undefined; at += 2)
        parts.push(tokens[at + 1] as Token);
      const end = parts.at(-1);
      if (end) references.push({ ...end, path: `./${parts.map(({ literal }) => literal).join("/")}`, isModule: false });
    }

    const isRequire = token.text === "require" || requireNames.includes(token.text);
    if (isRequire && follows(i + 1, ".", "resolve", "(")) {
      refer(i + 4, true);
      computesImport = true;
    } else if (
      (isRequire || token.text === "import") &&
      text(i + 1) === "(" &&
      text(i + 2) !== ")" &&
      text(i - 1) !== "function"
    ) {
      const isFixed = tokens[i + 2]?.literal !== undefined && /^[),]$/.test(text(i + 3));
      computesImport ||= !isFixed;
      // The bundler follows only a function that is called `require`.
      if (isFixed && requireNames.includes(token.text) && token.text !== "require") refer(i + 2, true);
    }
    // A UMD wrapper hands `require` to a function, where the bundler no longer knows it.
    computesImport ||= token.text === "require" && text(i - 1) === "(" && /^[,)]$/.test(text(i + 1));
    computesImport ||= token.text === "eval" && tokens[i + 2]?.literal === "require";
  });
  return {
    uses,
    references,
    computesImport,
    startsWorker: tokens.some((token) => /Worker|Piscina|Tinypool/.test(token.text) && token.literal === undefined),
  };
}

function isKey(before: string, after: string): boolean {
  return (before === "{" || before === ",") && (after === ":" || after === "}");
}

function readTokens(code: string, jsx: boolean): Token[] {
  const tokens: Token[] = [];
  let start = 0;
  for (const { type, value } of jsx ? tokenize(code, { jsx: true }) : tokenize(code)) {
    const end = start + value.length;
    const isString = (type === "StringLiteral" || type === "NoSubstitutionTemplate") && !value.includes("\\");
    if (!/Comment|WhiteSpace|LineTerminator|JSXText/.test(type))
      tokens.push({ text: value, start, end, literal: isString ? value.slice(1, -1) : undefined });
    start = end;
  }
  return tokens;
}
