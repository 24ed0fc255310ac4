export const STABLE = "stable";

/** A prerelease's first identifier is its channel: 1.3.0-beta.2 is on "beta". Every other version is on "stable". */
export function channelOf(version: string): string {
  return /^[^+-]*-([^.+]+)/.exec(version)?.[1] ?? STABLE;
}

/** A channel's name becomes a folder, a tag and a word in scripts. Semver allows only these characters in it. */
export function readChannel(text: string): string {
  if (!/^[0-9A-Za-z-]+$/.test(text)) throw new Error('expected a name such as "beta" or "stable"');
  return text;
}

/** The folder of a release that has the channel's newest release.json. */
export function channelFolder(channel: string): string {
  return channel === STABLE ? "latest/download" : `download/${channel}`;
}
