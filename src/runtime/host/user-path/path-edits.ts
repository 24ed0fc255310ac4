export interface FileEdit {
  readonly kind: "file";
  readonly file: string;
  readonly text: string;
  readonly created: boolean;
}

export interface RegistryEdit {
  readonly kind: "registry";
  readonly folder: string;
  /** The user had no PATH of their own before. */
  readonly created: boolean;
}

/** One change that put a folder on the user's PATH, with what it takes to undo it. */
export type PathEdit = FileEdit | RegistryEdit;

export interface PathResult {
  readonly edits: readonly PathEdit[];
  /** Where PATH now names the folder, changed just now or before. */
  readonly places: readonly string[];
  readonly failures: readonly string[];
}
