import { join } from "node:path";
import { homeFolder } from "../files/paths.ts";
import { isWindows } from "../launch/how-launched.ts";
import { addToShellFiles, type FileEdit, removeFromShellFile } from "./shell-files.ts";
import { addToRegistryPath, type RegistryEdit, removeFromRegistryPath } from "./windows-path.ts";

/** One change that put a folder on the user's PATH, with what it takes to undo it. */
export type PathEdit = FileEdit | RegistryEdit;

export interface PathResult {
  readonly edits: readonly PathEdit[];
  /** Where PATH now names the folder, changed just now or before. */
  readonly places: readonly string[];
  readonly failures: readonly string[];
}

export function defaultInstallFolder(app: string): string {
  if (!isWindows) return join(homeFolder(), ".local", "bin");
  return join(process.env.LOCALAPPDATA || join(homeFolder(), "AppData", "Local"), "Programs", app, "bin");
}

/** Puts `folder` on PATH for the user's future shells, once. */
export async function addToUserPath(app: string, folder: string): Promise<PathResult> {
  return isWindows ? addToRegistryPath(folder) : addToShellFiles(app, folder);
}

export async function undoPathEdit(edit: PathEdit): Promise<void> {
  if (edit.kind === "registry") await removeFromRegistryPath(edit);
  else if (edit.kind === "file") removeFromShellFile(edit);
}

export { manualPathStep } from "./shell-files.ts";
