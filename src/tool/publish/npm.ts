import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { attempt, CliError } from "../../runtime/errors.ts";
import { readJsonFile } from "../../runtime/host/files/json-file.ts";
import { foldersUpFrom } from "../../runtime/host/files/paths.ts";
import { removeQuietly, withCleanUp } from "../../runtime/host/files/staging.ts";
import { withEnv } from "../../runtime/host/process/env.ts";
import { packageManagerError } from "../../runtime/host/system/package-manager.ts";
import { findOnPath, runProgram } from "../../runtime/host/system/programs.ts";
import { isVersion } from "../../runtime/install/release-file.ts";
import { compare } from "../../runtime/vendor/semver.ts";
import type { Job } from "./job.ts";

const NPM_TOKENS = ["NPM_TOKEN", "NODE_AUTH_TOKEN"];

interface Package {
  readonly name: string;
  readonly publishConfig?: Readonly<Record<string, unknown>>;
  readonly folder: string;
}

type Npm = (...args: string[]) => ReturnType<typeof runProgram>;

/**
 * Publishes the platforms' packages, and then the launcher that depends on them. Returns false if npm is not set up.
 * `isPublic` asks about the repository.
 */
export async function publishToNpm(job: Job, isPublic: () => Promise<boolean>): Promise<boolean> {
  const leaveOut = (reason: string): false => {
    job.skip(`npm is left out, since ${reason}.`);
    return false;
  };
  const read = (name: string): Package => {
    const folder = join(job.folder, "npm", name);
    return { ...(readJsonFile(join(folder, "package.json")) as { name: string }), folder };
  };
  if (!job.parts.includes("npm")) return leaveOut('the release was made without "bootline.npm" in package.json');
  const launcher = read(job.name);
  const platforms = readdirSync(join(job.folder, "npm"))
    .filter((name) => name.startsWith(`${job.name}-`))
    .sort()
    .map(read);
  const [program] = findOnPath("npm");
  const isAskedFor = NPM_TOKENS.some((name) => process.env[name]) || process.env.NPM_TRUSTED_PUBLISHING === "true";
  if (!program && isAskedFor) throw new CliError("publishing to npm needs npm, which is not on PATH");
  if (!program) return leaveOut("it is not on PATH");

  // npm reads its project's .npmrc only in that project, so it gets a project of its own with those settings.
  const cwd = mkdtempSync(join(tmpdir(), "bootline-"));
  const env = withEnv(process.env, { NO_COLOR: "1", npm_config_update_notifier: "false" });
  const npm: Npm = (...args) => runProgram(program, args, { cwd, env, signal: job.signal });
  return withCleanUp(
    () => removeQuietly(cwd),
    async () => {
      const flags = await configure(job, launcher, cwd, npm);
      const withRegistry: Npm = (...args) => npm(...args, ...flags);
      if (!isAskedFor && (await withRegistry("whoami")).output.includes("ENEEDAUTH"))
        return leaveOut("it has no login and NPM_TOKEN is not set");
      if ((await lookUp(withRegistry, `${launcher.name}@${job.version}`)) !== undefined) return true;
      const more = [...(await tagFlags(job, launcher, withRegistry)), ...(await provenanceFlags(launcher, isPublic))];
      for (const each of [...platforms, launcher]) await publishPackage(job, each, withRegistry, more);
      return true;
    },
  );
}

/** Writes the .npmrc of npm's project, and returns the flags that name the package's registry. */
async function configure(
  { project }: Job,
  { name, publishConfig = {} }: Package,
  cwd: string,
  npm: Npm,
): Promise<string[]> {
  const own = foldersUpFrom(project.root)
    .filter((folder) => existsSync(join(folder, "package.json")) || existsSync(join(folder, "pnpm-workspace.yaml")))
    .map((folder) => attempt(() => `${readFileSync(join(folder, ".npmrc"), "utf8")}\n`) ?? "")
    .reverse()
    .join("");
  const writeSettings = (text: string): void => writeFileSync(join(cwd, ".npmrc"), text, { mode: 0o600 });
  writeFileSync(join(cwd, "package.json"), "{}");
  writeSettings(own);

  const keys = [...(name.startsWith("@") ? [`${name.split("/")[0]}:registry`] : []), "registry"];
  let registry = keys.map((key) => publishConfig[key]).find((value) => typeof value === "string");
  for (const key of keys) {
    const value = registry ?? (await npm("config", "get", key)).stdout.trim();
    if (URL.canParse(value)) registry = value;
  }
  if (!registry) throw new CliError("npm does not say which registry it uses");
  const { host, pathname } = new URL(registry);
  const token = NPM_TOKENS.find((each) => process.env[each]);
  // npm reads the variable by itself, so the token is in no file and on no command line.
  if (token) writeSettings(`${own}//${host}${pathname.replace(/\/?$/, "/")}:_authToken=\${${token}}\n`);
  return keys.map((key) => `--${key}=${registry}`);
}

/** The version that the registry has for a spec. Undefined if it has none. */
async function lookUp(npm: Npm, spec: string): Promise<string | undefined> {
  const { code, stdout, output } = await npm("view", spec, "version", "--prefer-online");
  if (code !== 0 && !output.includes("E404")) throw failure(`npm cannot look up ${spec}`, output);
  return (code === 0 && stdout.trim()) || undefined;
}

/** `release` has set a tag if it knew of a newer version. The registry itself knows best. */
async function tagFlags({ version }: Job, { name, publishConfig }: Package, npm: Npm): Promise<string[]> {
  const tag = String(publishConfig?.tag ?? "latest");
  const tagged = (await lookUp(npm, `${name}@${tag}`)) ?? "";
  return [`--tag=${isVersion(tagged) && compare(tagged, version) > 0 ? "previous" : tag}`];
}

/** npm refuses provenance from a self-hosted runner, for a private repository, and for a package that is not public. */
async function provenanceFlags(
  { name, publishConfig = {} }: Package,
  isPublic: () => Promise<boolean>,
): Promise<string[]> {
  const { ACTIONS_ID_TOKEN_REQUEST_URL, RUNNER_ENVIRONMENT } = process.env;
  const access = publishConfig.access ?? (name.startsWith("@") ? "restricted" : "public");
  const isOffered = ACTIONS_ID_TOKEN_REQUEST_URL && RUNNER_ENVIRONMENT !== "self-hosted";
  const isWanted = publishConfig.provenance !== false && access === "public";
  return isOffered && isWanted && (await isPublic()) ? ["--provenance", "--access=public"] : [];
}

async function publishPackage(job: Job, { name, folder }: Package, npm: Npm, flags: readonly string[]): Promise<void> {
  const spec = `${name}@${job.version}`;
  if ((await lookUp(npm, spec)) !== undefined) return;
  await job.change(`Publish ${spec} to npm`, async () => {
    const { code, output } = await npm("publish", folder, "--ignore-scripts", "--loglevel=error", ...flags);
    // A registry may list a version only some time after it has taken it.
    if (code !== 0 && !/EPUBLISHCONFLICT|publish over the previously published|already present/.test(output))
      throw failure(`npm could not publish ${spec}`, output);
  });
}

function failure(problem: string, output: string): CliError {
  const secrets = NPM_TOKENS.flatMap((name) => process.env[name]?.trim() || []);
  const said = secrets.reduce((text, secret) => text.replaceAll(secret, "***"), output);
  return packageManagerError(problem, said);
}
