import { readdirSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../errors.ts";
import { EMBEDDED_FOLDER } from "../../host/embedded/embedded-files.ts";
import { EXECUTABLE, isBinary } from "../../host/process/runtime.ts";
import { firstLine } from "../../program/help/page.ts";
import { bundle } from "../bundler/bundle.ts";
import { fetchPackage } from "../download/registry.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { type BinaryTarget, executableName, runsHere } from "../targets.ts";
import { type Backend, type Compiled, checkRequires, MINIFY } from "./backend.ts";
import { chooseShrinking, type Shrinking, uncheckedConfig } from "./bun-small.ts";
import { brandExecutable } from "./windows-resources.ts";

/** As it loads code from disk, a binary would write "development" in the place of this variable. */
const LIVE_NODE_ENV = "--define=process.env.NODE_ENV:process.env.NODE_ENV";

/** Compiles with Bun: bytecode, source maps, and a chunk for each command. */
export async function bunBackend(
  app: PreparedApp,
  target: BinaryTarget,
  staging: string,
  small: boolean,
): Promise<Backend> {
  await checkRequires(app, "bun", Bun.version);
  return {
    addonTarget: { ...target, abi: process.versions.modules },
    folder: staging,
    trimmed: small,
    compile(staged) {
      const shrinking = small ? chooseShrinking(app, staged, target) : undefined;
      return compile(app, staged, target, staging, shrinking).catch((error: unknown) => {
        if (!shrinking?.options.aot) throw error;
        const refusal = `it refused the app (${firstLine(messageOf(error))})`;
        return compile(app, staged, target, staging, chooseShrinking(app, staged, target, refusal));
      });
    },
  };
}

async function compile(
  app: PreparedApp,
  { input, entry, notes = [] }: Analysis,
  target: BinaryTarget,
  staging: string,
  shrinking: Shrinking | undefined,
): Promise<Compiled> {
  // In a folder of its own, since an app may have the name of anything else in `staging`.
  const outfile = join(staging, "out", executableName(app.inspection.manifest.name, target));
  const embedded = join(staging, EMBEDDED_FOLDER);
  const executablePath = await runtimeFor(app, target, staging, shrinking !== undefined);
  const options: Bun.CompileBuildOptions = {
    outfile,
    assets: readdirSync(embedded).length > 0 ? [embedded] : [],
    // By default a binary would run the working directory's bunfig.toml and read its .env, before any of our code.
    autoloadBunfig: false,
    autoloadDotenv: false,
    // Nothing is ever fetched behind the user's back. Having any flag also lets Bun start in a deleted folder.
    execArgv: [
      "--no-install",
      ...(shrinking?.options.aot ? [] : [LIVE_NODE_ENV]),
      ...(app.project.settings.execArgv?.bun ?? []),
    ],
    ...(app.kind.jitPolicy && !shrinking?.options.aot && { jitPolicy: app.kind.jitPolicy }),
    // Packages on disk cannot resolve their `exports` without this.
    autoloadPackageJson: !shrinking?.options.aot,
    ...(!runsHere(target) && { target: target.name as Bun.Build.CompileTarget }),
    ...(executablePath && { executablePath }),
    ...shrinking?.options,
  };
  await bundle(
    { ...input, isUnix: target.os !== "windows", isAot: shrinking?.options.aot, isPlain: shrinking?.isPlain },
    {
      entrypoints: [entry],
      target: "bun",
      splitting: true,
      minify: MINIFY,
      sourcemap: "linked",
      bytecode: !shrinking?.options.aot,
      compile: options,
      ...(shrinking?.options.aot && {
        tsconfig: uncheckedConfig(input.tsconfig ?? join(app.project.root, "tsconfig.json"), staging),
      }),
    },
  );
  return {
    path: outfile,
    runtime: `Bun ${Bun.version}`,
    notes: [...notes, ...(shrinking ? [shrinking.explanation] : [])],
  };
}

/** The Bun to compile into. Undefined means the one that runs the build. */
async function runtimeFor(
  app: PreparedApp,
  target: BinaryTarget,
  staging: string,
  isSmall: boolean,
): Promise<string | undefined> {
  if (target.os === "windows") {
    // Once the app is in it, its resources can no longer be edited.
    const branded = join(staging, "runtime.exe");
    await brandExecutable(app, runsHere(target) && !isBinary ? EXECUTABLE : await fetchBun(app, target), branded);
    return branded;
  }
  if (!runsHere(target)) return fetchBun(app, target);
  // Made from the standalone tool itself, it would keep a 2 MB hole where the tool was. Offline, that will do.
  return isSmall && isBinary ? fetchBun(app, target).catch(() => undefined) : undefined;
}

// Bun can fetch it too, but not from the user's own registry, and not into our cache.
async function fetchBun({ project, toolchain }: PreparedApp, target: BinaryTarget): Promise<string> {
  const name = `@oven/${target.name.replace("arm64", "aarch64")}`;
  const file = executableName("bun", target);
  return join(await fetchPackage({ name, version: Bun.version, keep: [`bin/${file}`] }, project.root, toolchain), file);
}
