import type { AppManifest, PackageFacts } from "../../program/app.ts";
import type { CommandSpec } from "../../program/spec.ts";
import type { CommandFile } from "./command-files.ts";

export interface InspectionRequest {
  readonly root: string;
  readonly cli: Omit<CommandFile, "path"> | undefined;
  readonly files: readonly CommandFile[];
  readonly facts: PackageFacts;
}

export interface InspectedCommand {
  readonly path: string;
  /** Its file, from the project's folder or for a builtin from bootline's. Empty for a group with no file. */
  readonly source: string;
  readonly builtin: boolean;
  readonly isGroup: boolean;
  /** Absent if the file threw as it loaded. */
  readonly spec?: CommandSpec;
  readonly problem?: string;
  /** It may have thrown only for want of a variable or a file that its user has. */
  readonly isExcused?: boolean;
}

export interface Inspection {
  readonly manifest: AppManifest;
  readonly commands: readonly InspectedCommand[];
  /** The files of all the modules that were imported on the way. */
  readonly loaded?: readonly string[];
}
