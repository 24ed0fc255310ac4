import { escapeRegExp } from "../../../runtime/text/escape.ts";
import { onePerPlatform, type PackedTarget, type ReleaseFacts } from "../release-facts.ts";

const SYSTEMS = { darwin: "macos", linux: "linux" };
const CPUS = { arm64: { block: "on_arm", symbol: ":arm64" }, x64: { block: "on_intel", symbol: ":x86_64" } };
const MAX_DESCRIPTION = 80;

/** A formula for the author's own tap; undefined if no archive suits Homebrew. */
export function homebrewFormula(facts: ReleaseFacts, releaseUrl: string): string | undefined {
  const { name, version } = facts;
  const archives = onePerPlatform(facts.archives).filter(({ target }) => target.os !== "windows" && !target.musl);
  if (archives.length === 0) return undefined;
  const systems = new Set(archives.map(({ target }) => SYSTEMS[target.os as keyof typeof SYSTEMS]));

  const licence = licenceExpression(facts.licence);
  const expected = facts.probe.prints === "name" ? `"${name}"` : "version.to_s";
  const body = [
    `desc ${quote(shortDescription(facts))}`,
    `homepage ${quote(facts.homepage ?? releaseUrl)}`,
    // Before 6.0.14, Homebrew would read the 64 of x64 as the version. `brew audit` now calls this line redundant.
    `version "${version}"`,
    ...(licence ? [`license ${licence}`] : []),
    ...(systems.size === 1 ? ["", `depends_on :${[...systems][0]}`] : []),
    ...Object.entries(SYSTEMS).flatMap(([os, system]) => [
      "",
      ...block(`on_${system} do`, downloads(archives, os, `${releaseUrl}/download/v${version}`)),
    ]),
    "",
    ...block("def install", [
      `bin.install "${name}"`,
      ...facts.otherNames.map((other) => `bin.install_symlink "${name}" => "${other}"`),
      ...facts.manSections.map((section) => `man${section}.install Dir["man/*.${section}{,.gz}"]`),
      ...completionLines(facts),
    ]),
    "",
    ...block("test do", [`assert_match ${expected}, shell_output("#{bin}/${name} ${facts.probe.args.join(" ")}")`]),
  ];
  return `${block(`class ${className(name)} < Formula`, body).join("\n")}\n`;
}

function completionLines({ name, completion }: ReleaseFacts): string[] {
  const call = (rest: string): string => `generate_completions_from_executable(bin/"${name}", ${rest})`;
  if (completion === "builtin") return [call('"completion"')];
  return completion.map(([shell, args]) =>
    call(`${args.map(quote).join(", ")}, shells: [:${shell}], shell_parameter_format: :none`),
  );
}

/**
 * A formula without a URL for some machine is invalid there. So such a machine gets any URL, and a requirement refuses it.
 */
function downloads(archives: readonly PackedTarget[], os: string, folder: string): string[] {
  const own = archives.filter(({ target }) => target.os === os);
  const blocks = Object.entries(CPUS).flatMap(([arch, cpu]) => {
    const { file, sha256 } = (own.find(({ target }) => target.arch === arch) ?? own[0] ?? archives[0]) as PackedTarget;
    return block(`${cpu.block} do`, [`url ${quote(`${folder}/${file}`)}`, `sha256 "${sha256}"`]);
  });
  const only = own.length === 1 ? own[0]?.target.arch : undefined;
  return only ? [`depends_on arch: ${CPUS[only].symbol}`, "", ...blocks] : blocks;
}

/** The description by the rules of `brew audit`. */
function shortDescription({ name, description }: ReleaseFacts): string {
  const ownName = [...name.replaceAll("-", "")].map(escapeRegExp).join("[\\s-]?");
  const plain = description
    .replace(/\s?\p{So}\ufe0f?/gu, "")
    .replace(/(command) ?line/gi, "$1-line")
    .replace(new RegExp(`^\\s*((the|an?)\\s+|${ownName}\\b[\\s:,–—-]*(is\\s+)?)*`, "i"), "");
  const short = plain.length > MAX_DESCRIPTION ? plain.slice(0, MAX_DESCRIPTION + 1).replace(/\s\S*$|.$/, "") : plain;
  const text = short.replace(/(?<!etc)[\s.,;:]+$/, "") || "Command-line tool";
  return /^(iOS|iPhone|macOS)\b/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);
}

function block(opening: string, lines: readonly string[]): string[] {
  return [opening, ...lines.map((line) => line && `  ${line}`), "end"];
}

/** Quotes a Ruby string. JSON's escapes are Ruby's too, so only interpolation has to be turned off. */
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
