import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { decodeText } from "../../../runtime/text/decode.ts";
import { managerOf } from "./package-manager.ts";

/** The registries and tokens that the project's package manager would use in `root`, as the text of an .npmrc. */
export function projectNpmrc(root: string): string {
  const { name, top, isModernYarn } = managerOf(root);
  const read = (folder: string, file: string): string =>
    existsSync(join(folder, file)) ? decodeText(readFileSync(join(folder, file))) : "";
  if (isModernYarn) return fromYarn(Bun.YAML.parse(read(top, ".yarnrc.yml"))).join("\n");
  // In a workspace, npm reads only the root's file. For the others, a member's settings come last, and win.
  const files = (name === "npm" || top === root ? [top] : [top, root]).map((folder) => read(folder, ".npmrc"));
  const own =
    name === "yarn" ? fromOldYarn(read(top, ".yarnrc")) : name === "bun" ? fromBun(read(top, "bunfig.toml")) : [];
  return [...files, ...own].join("\n");
}

function fromYarn(settings: unknown): string[] {
  if (!isRecord(settings)) return [];
  const scopes = Object.entries(isRecord(settings.npmScopes) ? settings.npmScopes : {});
  return [["", settings] as const, ...scopes].flatMap(([scope, each]) =>
    isRecord(each) ? registryLines(scope, each.npmRegistryServer, each.npmAuthToken) : [],
  );
}

function fromOldYarn(text: string): string[] {
  const rows = text.matchAll(/^"?(?:@([\w.-]+):)?registry"?\s+"?([^"\s]+)/gm);
  return [...rows].flatMap(([, scope = "", url]) => registryLines(scope, url));
}

function fromBun(text: string): string[] {
  const { install } = Bun.TOML.parse(text) as { install?: { registry?: unknown; scopes?: object } };
  return [["", install?.registry] as const, ...Object.entries(install?.scopes ?? {})].flatMap(([scope, each]) =>
    isRecord(each) ? registryLines(scope, each.url, each.token) : registryLines(scope, each),
  );
}

function registryLines(scope: string, url: unknown, token?: unknown): string[] {
  if (typeof url !== "string") return [];
  const lines = [`${scope && `@${scope.replace(/^@/, "")}:`}registry=${url}`];
  // Bun's own file names a variable without braces.
  const secret = typeof token === "string" ? token.replace(/^\$(\w+)$/, (_, variable) => `\${${variable}}`) : undefined;
  return secret ? [...lines, `${url.replace(/^\w+:|\/$/g, "")}/:_authToken=${secret}`] : lines;
}
