import { join } from "node:path";
import { envName } from "../../define/names.ts";
import { absolutePath, homeFolder } from "../files/paths.ts";
import { isWindows } from "../process/runtime.ts";
import type { PathEdit, PathResult } from "./path-edits.ts";
import { addToShellFiles, isSetUpByOthers, removeFromShellFile } from "./shell-profiles.ts";
import { addToRegistryPath, removeFromRegistryPath } from "./windows-registry.ts";

// This folder puts the install folder on the user's PATH, and records each edit so that an uninstall can undo it.

export function installFolder(app: string): string {
  return absolutePath(process.env[envName(app, "INSTALL_DIR")] || defaultInstallFolder(app));
}

function defaultInstallFolder(app: string): string {
  if (!isWindows) return join(homeFolder(), ".local", "bin");
  return join(process.env.LOCALAPPDATA || join(homeFolder(), "AppData", "Local"), "Programs", app, "bin");
}

/**
 * Puts `folder` on PATH for the user's future shells, once. What is stored decides that. `isOnPath` says only that this
 * process has the folder, which a terminal still does after an uninstall.
 */
export async function addToUserPath(app: string, folder: string, isOnPath: boolean): Promise<PathResult> {
  if (isWindows) return addToRegistryPath(folder);
  return isOnPath && isSetUpByOthers(folder) ? { edits: [], places: [], failures: [] } : addToShellFiles(app, folder);
}

export async function undoPathEdit(edit: PathEdit): Promise<void> {
  if (edit.kind === "registry") await removeFromRegistryPath(edit);
  else if (edit.kind === "file") removeFromShellFile(edit);
}

export { manualPathStep } from "./shell-profiles.ts";
