import { readFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf } from "../../../runtime/errors.ts";
import { EMBEDDED_FOLDER } from "../../../runtime/host/embedded/embedded-files.ts";
import { EXECUTABLE, isBinary } from "../../../runtime/host/process/runtime.ts";
import { firstLine } from "../../../runtime/program/help/page.ts";
import { bundle } from "../bundler/bundle.ts";
import { fetchPackage } from "../download/registry.ts";
import type { Analysis, PreparedApp } from "../prepare/prepared-app.ts";
import { type BinaryTarget, executableName, runsHere } from "../targets.ts";
import { type Backend, type Compiled, checkRequires, MINIFY } from "./backend.ts";
import { chooseTrim, type TrimChoice, type Trimming, uncheckedConfig } from "./bun-trim.ts";
import { brandExecutable } from "./windows-resources.ts";

/** Without this flag, a binary would replace NODE_ENV with "development" in the code that it loads from disk. */
const LIVE_NODE_ENV = "--define=process.env.NODE_ENV:process.env.NODE_ENV";

interface BunOptions {
  readonly trimming: Trimming;
  readonly isRelease: boolean | undefined;
}

/** Compiles with Bun: bytecode, source maps, and a chunk for each command. */
export async function bunBackend(
  app: PreparedApp,
  target: BinaryTarget,
  staging: string,
  { trimming, isRelease }: BunOptions,
): Promise<Backend> {
  await checkRequires(app, "bun", Bun.version);
  const executablePath = await runtimeFor(app, target, staging, isRelease || trimming === "small");
  return {
    addonTarget: { ...target, abi: process.versions.modules },
    folder: staging,
    lacksInstaller: trimming === "small",
    compile(staged) {
      const choice = chooseTrim(app, staged, target, trimming);
      return compile(app, staged, target, { staging, executablePath }, choice).catch((error: unknown) => {
        if (!choice.options.aot) throw error;
        const refusal = `it refused the app (${firstLine(messageOf(error))})`;
        return compile(
          app,
          staged,
          target,
          { staging, executablePath },
          chooseTrim(app, staged, target, trimming, refusal),
        );
      });
    },
  };
}

async function compile(
  app: PreparedApp,
  { input, entry, notes = [] }: Analysis,
  target: BinaryTarget,
  { staging, executablePath }: { staging: string; executablePath: string | undefined },
  choice: TrimChoice,
): Promise<Compiled> {
  // The output gets a folder of its own, since an app may have the name of anything else in `staging`.
  const outfile = join(staging, "out", executableName(app.inspection.manifest.name, target));
  const embedded = join(staging, EMBEDDED_FOLDER);

  const options: Bun.CompileBuildOptions = {
    outfile,
    assets: [embedded],
    // By default a binary would run the working directory's bunfig.toml and read its .env, before any of our code.
    autoloadBunfig: false,
    autoloadDotenv: false,
    // Nothing is ever fetched behind the user's back. Having any flag also lets Bun start in a deleted folder.
    execArgv: [
      "--no-install",
      ...(choice.options.aot ? [] : [LIVE_NODE_ENV]),
      ...(app.project.settings.execArgv?.bun ?? []),
    ],
    ...(app.kind.jitPolicy && !choice.options.aot && { jitPolicy: app.kind.jitPolicy }),
    // Packages on disk cannot resolve their `exports` without this.
    autoloadPackageJson: !choice.options.aot,
    ...(!runsHere(target) && { target: target.name as Bun.Build.CompileTarget }),
    ...(executablePath && { executablePath }),
    ...choice.options,
  };
  const { metafile } = await bundle(
    {
      ...input,
      isUnix: target.os !== "windows",
      isAot: choice.options.aot,
      avoidsBunApi: choice.avoidsBunApi,
    },
    {
      entrypoints: [entry],
      target: "bun",
      splitting: true,
      minify: MINIFY,
      sourcemap: "linked",
      metafile: true,
      bytecode: !choice.options.aot,
      compile: options,
      ...(choice.options.aot && {
        tsconfig: uncheckedConfig(input.tsconfig ?? join(app.project.root, "tsconfig.json"), staging),
      }),
    },
  );
  return {
    path: outfile,
    runtime: `Bun ${Bun.version}`,
    notes: choice.note ? [...notes, choice.note] : notes,
    keptBy: choice.keptBy,
    addedSize: addedSize(outfile),
    metafile,
  };
}

/** How many bytes Bun added to its runtime. It writes that number into the record that ends them. */
function addedSize(binary: string): number {
  const bytes = readFileSync(binary);
  return Number(bytes.readBigUInt64LE(bytes.lastIndexOf("\n---- Bun! ----\n") - 32));
}

/** The Bun to compile into. Undefined means the one that runs the build. */
async function runtimeFor(
  app: PreparedApp,
  target: BinaryTarget,
  staging: string,
  mayFetch: boolean,
): Promise<string | undefined> {
  if (target.os === "windows") {
    // The runtime is branded first, because its resources can no longer be edited once the app is in it.
    const branded = join(staging, "runtime.exe");
    await brandExecutable(app, runsHere(target) && !isBinary ? EXECUTABLE : await fetchBun(app, target), branded);
    return branded;
  }
  if (!runsHere(target)) return fetchBun(app, target);
  // On Linux, a binary made from the standalone tool has 2 MB of padding. A plain build takes that over a download.
  return mayFetch && isBinary && target.os === "linux" ? fetchBun(app, target).catch(() => undefined) : undefined;
}

// Bun can fetch its runtime too, but not from the user's registry, and not into bootline's cache.
async function fetchBun({ project, toolchain }: PreparedApp, target: BinaryTarget): Promise<string> {
  const name = `@oven/${target.name.replace("arm64", "aarch64")}`;
  const file = executableName("bun", target);
  return join(await fetchPackage({ name, version: Bun.version, keep: [`bin/${file}`] }, project.root, toolchain), file);
}
