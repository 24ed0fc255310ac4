import { onePerPlatform, type Packed, type ReleaseFacts } from "./facts.ts";

/** A formula for the author's own tap; undefined if no archive suits Homebrew. */
export function homebrewFormula(facts: ReleaseFacts, base: string): string | undefined {
  const { name, version } = facts;
  const archives = onePerPlatform(facts.archives).filter(({ target }) => target.os !== "windows" && !target.musl);
  if (archives.length === 0) return undefined;
  const download = ({ target, file, sha256 }: Packed): string[] =>
    block(target.arch === "arm64" ? "on_arm do" : "on_intel do", [
      `url ${quote(`${base}/download/v${version}/${file}`)}`,
      `sha256 "${sha256}"`,
    ]);
  const systems = [...Map.groupBy(archives, ({ target }) => (target.os === "darwin" ? "macos" : "linux"))];
  const licence = licenceExpression(facts.licence);
  const probe = facts.isExistingCli ? ["__install --help", `"${name}"`] : ["--version", "version.to_s"];
  const body = [
    `desc ${quote(facts.description)}`,
    `homepage ${quote(facts.homepage ?? base)}`,
    `version "${version}"`,
    ...(licence ? [`license ${licence}`] : []),
    ...(systems.length === 1 ? ["", `depends_on :${systems[0]?.[0]}`] : []),
    ...systems.flatMap(([system, group]) => ["", ...block(`on_${system} do`, group.flatMap(download))]),
    "",
    ...block("def install", [
      `bin.install "${name}"`,
      ...(facts.hasManPages ? ['man1.install Dir["man/*.1"]'] : []),
      ...(facts.hasCompletion ? [`generate_completions_from_executable(bin/"${name}", "completion")`] : []),
    ]),
    "",
    ...block("test do", [`assert_match ${probe[1]}, shell_output("#{bin}/${name} ${probe[0]}")`]),
  ];
  return `${block(`class ${className(name)} < Formula`, body).join("\n")}\n`;
}

function block(opening: string, lines: readonly string[]): string[] {
  return [opening, ...lines.map((line) => line && `  ${line}`), "end"];
}

/** JSON's escapes are Ruby's too. Only interpolation has to be turned off besides. */
function quote(text: string): string {
  return JSON.stringify(text.toWellFormed()).replace(/#(?=[{$@])/g, "\\#");
}

/** The class that Homebrew expects in a file of that name. */
function className(name: string): string {
  return name
    .toLowerCase()
    .replace(/(?:^|[-_.])([a-z\d])/g, (_, letter: string) => letter.toUpperCase())
    .replace(/[-.]/g, "");
}

function licenceExpression(licence: string | undefined): string | undefined {
  if (!licence || licence === "UNLICENSED") return undefined;
  const plain = licence.replace(/^\((.*)\)$/, "$1");
  for (const [word, key] of Object.entries({ " OR ": "any_of", " AND ": "all_of" })) {
    const parts = plain.split(word);
    if (!parts.every((part) => /^[\w.+-]+$/.test(part))) continue;
    return parts.length === 1 ? quote(plain) : `${key}: [${parts.map(quote).join(", ")}]`;
  }
  return ":cannot_represent";
}
