import { CliError } from "../errors.ts";
import { build } from "../host/process/build-info.ts";
import { downloadSmall, NotFound } from "./download.ts";
import { isSignedBy, parseReleaseFile, RELEASE_LIMIT, type ReleaseFile } from "./release-file.ts";
import type { ReleaseSource } from "./release-source.ts";

/** Fetches the release.json of a version, or of the latest. Checks its name, its version and, with a key, its signature. */
export async function fetchReleaseFile(source: ReleaseSource, name: string, version?: string): Promise<ReleaseFile> {
  const path = `${version ? `download/v${version}` : "latest/download"}/release.json`;
  const bytes = await downloadSmall(source, path, RELEASE_LIMIT).catch((error: unknown) => {
    if (!(error instanceof NotFound)) throw error;
    throw new CliError(`found no release of ${name}${version ? ` ${version}` : ""}: ${error.message}`, {
      hint: error.hint,
    });
  });
  const release = parseReleaseFile(bytes, path);
  const keys = build?.publicKeys;
  if (keys) {
    const signature = await downloadSmall(source, `${path}.sig`, 4096).catch((error: unknown) => {
      throw error instanceof NotFound ? new CliError(`the release has no signature: ${error.message}`) : error;
    });
    if (!keys.some((key) => isSignedBy(key, bytes, signature.toString()))) {
      throw new CliError(`the signature of ${path} does not match the key that ${name} was built with`, {
        hint: "If its author has changed keys, update to a version from before that change first.",
      });
    }
  }
  if (release.name !== name || (version && release.version !== version)) {
    throw new CliError(
      `${path} describes ${release.name} ${release.version}, not ${name}${version ? ` ${version}` : ""}`,
    );
  }
  return release;
}
