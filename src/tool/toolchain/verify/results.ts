import type { VerifyCase } from "../read/settings.ts";
import type { Difference } from "./compare.ts";

// What `bootline verify --json` prints.

export interface CaseResult extends VerifyCase {
  /** `isInstalledCopy` says that the source was the copy of the CLI in the case's folder. */
  readonly source: Outcome & { readonly runs: number; readonly isInstalledCopy: boolean };
  /** Empty if the source did not end, or ended with another exit code than the case asks for. */
  readonly targets: readonly TargetResult[];
  readonly hints: readonly string[];
}

export interface TargetResult extends Outcome {
  readonly target: string;
  readonly difference?: Difference | undefined;
}

export interface Outcome {
  readonly exitCode: number | null;
  /** The last 64 KiB of each stream. */
  readonly stdout: string;
  readonly stderr: string;
  /** How many files the run made or changed. */
  readonly written: number;
  readonly seconds: number;
}

export interface Verification {
  readonly name: string;
  readonly isSame: boolean;
  /** What the source ran on, such as "Node 24.23.0". */
  readonly sourceRuntime: string;
  /** False where the system cannot hide the source from a build. */
  readonly isSourceHidden: boolean;
  readonly timeout: number;
  readonly cases: readonly CaseResult[];
}
