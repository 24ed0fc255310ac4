import { build } from "../host/process/build-info.ts";
import type { AppManifest } from "../program/app.ts";

/** What a user types to update this binary. Undefined if it cannot update itself. */
export function updateCommandOf({ name, builtins }: AppManifest): string | undefined {
  if (build?.existingCli) return `${name} ${build.existingCli.updateCommand ?? "__update"}`;
  return builtins?.includes("update") ? `${name} update` : undefined;
}
