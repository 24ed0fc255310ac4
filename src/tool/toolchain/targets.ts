import { usageError } from "../../runtime/errors.ts";
import { thisMachine } from "../../runtime/host/system/machine.ts";
import { didYouMean } from "../../runtime/text/suggest.ts";

export interface BinaryTarget {
  readonly name: string;
  readonly runtime: "bun" | "node";
  readonly os: "linux" | "darwin" | "windows";
  readonly arch: "x64" | "arm64";
  readonly musl: boolean;
}

export type Target = BinaryTarget | { readonly name: "js"; readonly runtime: "js" };

export const BINARY_TARGETS: readonly BinaryTarget[] = (["bun", "node"] as const).flatMap((runtime) =>
  (["linux", "darwin", "windows"] as const).flatMap((os) =>
    (["x64", "arm64"] as const).flatMap((arch) =>
      (runtime === "bun" && os === "linux" ? [false, true] : [false]).map((musl) => ({
        name: `${runtime}-${os}-${arch}${musl ? "-musl" : ""}`,
        runtime,
        os,
        arch,
        musl,
      })),
    ),
  ),
);

export const TARGETS: readonly Target[] = [...BINARY_TARGETS, { name: "js", runtime: "js" }];
export const TARGET_NAMES: readonly string[] = TARGETS.map(({ name }) => name);

export function findTargets(names: readonly string[]): Target[] {
  return [...new Set(names)].map(findTarget);
}

export function findTarget(name: string): Target {
  const target = TARGETS.find((each) => each.name === name);
  if (target) return target;
  const hint = [didYouMean(name, TARGET_NAMES), "The targets are:", ...TARGET_NAMES.map((each) => `  ${each}`)];
  throw usageError(`unknown target "${name}"`, hint.filter(Boolean).join("\n"));
}

export function runsHere(target: BinaryTarget): boolean {
  const { os, arch, musl } = thisMachine();
  return target.os === os && target.arch === arch && target.musl === musl;
}

export function nativeTarget(runtime: BinaryTarget["runtime"]): BinaryTarget {
  const target = BINARY_TARGETS.find((each) => each.runtime === runtime && runsHere(each));
  if (target) return target;
  const { os, arch, musl } = thisMachine();
  throw usageError(
    `${runtime} targets cannot be built on ${os} ${arch}${musl ? " with musl" : ""}`,
    "Choose a target with --target.",
  );
}

export function executableName(app: string, target: BinaryTarget): string {
  return target.os === "windows" ? `${app}.exe` : app;
}

/** The OS as `process.platform` and package.json's `os` spell it. */
export function nodePlatform({ os }: BinaryTarget): string {
  return os === "windows" ? "win32" : os;
}
