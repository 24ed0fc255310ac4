import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { findPackage } from "../host/files/json-file.ts";

export interface Manager {
  readonly name: "Homebrew" | "Scoop" | "npm";
  readonly command: string;
}

/** The package manager that owns `executable`, whose links must be resolved, and its command to update it. */
export function findManager(executable: string, app: string): Manager | undefined {
  const formula = /[\\/]Cellar[\\/]([^\\/]+)[\\/]/.exec(executable)?.[1];
  if (formula) return { name: "Homebrew", command: `brew upgrade ${formula}` };
  if (["scoop-install.json", "install.json"].some((name) => existsSync(join(dirname(executable), name))))
    return { name: "Scoop", command: `scoop update ${app}` };
  // `bootline dev` starts from node_modules/.cache, which is no package.
  if (!/[\\/]node_modules[\\/][^.]/.test(executable)) return undefined;
  const name = String(findPackage(dirname(executable))?.manifest.name ?? app);
  // The binary lies in a package for its platform, which the package that users install depends on.
  return {
    name: "npm",
    command: `npm install --global ${name.replace(/-(linux|darwin|windows)-(x64|arm64)(-musl)?$/, "")}@latest`,
  };
}
