import type { AppManifest, PackageFacts } from "../../../runtime/program/app.ts";
import type { CommandSpec } from "../../../runtime/program/spec.ts";
import type { CommandFile } from "./command-files.ts";

export interface InspectionRequest {
  /** For an existing CLI: whether it tells its users of a new version. */
  readonly notify?: boolean | undefined;
  readonly root: string;
  readonly cli: Omit<CommandFile, "path"> | undefined;
  readonly files: readonly CommandFile[];
  readonly facts: PackageFacts;
}

export interface InspectedCommand {
  readonly path: string;
  /** The command's file, from the project's folder or, for a builtin, from bootline's. Empty for a group with no file. */
  readonly source: string;
  readonly builtin: boolean;
  readonly isGroup: boolean;
  /** Absent if the file threw as it loaded. */
  readonly spec?: CommandSpec;
  readonly problem?: string;
  /** The file may have thrown only because a variable or a file of the user's is missing. */
  readonly needsUserEnv?: boolean;
}

export interface Inspection {
  readonly manifest: AppManifest;
  readonly commands: readonly InspectedCommand[];
  /** The files of all the modules that were imported on the way. */
  readonly loaded?: readonly string[];
}
