import type { LastRelease } from "../release/release-facts.ts";
import type { Project } from "../toolchain/read/project.ts";

/** The release that is being published, and the way to change anything for it. */
export interface Job extends LastRelease {
  readonly project: Project;
  /** The release folder. */
  readonly folder: string;
  readonly signal: AbortSignal;
  /** Makes one change, which `text` describes as an order. A dry run only records it, and gives undefined. */
  change<T>(text: string, work: () => Promise<T>): Promise<T | undefined>;
  /** Says why a destination is left out. */
  skip(text: string): void;
}
