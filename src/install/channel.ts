import type { Receipt } from "./receipt.ts";

export const STABLE = "stable";

/** A prerelease's first identifier is its channel: 1.3.0-beta.2 is on "beta". Every other version is on "stable". */
export function channelOf(version: string): string {
  return /^[^+-]*-([^.+]+)/.exec(version)?.[1] ?? STABLE;
}

/** A package manager keeps no receipt, so without one the version tells the channel. */
export function followedChannel(receipt: Receipt | undefined, version: string): string {
  return receipt ? (receipt.channel ?? STABLE) : channelOf(version);
}

/** A channel's name becomes a folder, a tag and a word in scripts. Semver allows only these characters in it. */
export function isChannelName(text: string): boolean {
  return /^[0-9A-Za-z-]+$/.test(text);
}

export function readChannel(text: string): string {
  if (!isChannelName(text)) throw new Error('expected a name such as "beta" or "stable"');
  return text;
}

/** The folder of a release that has the channel's newest release.json. */
export function channelFolder(channel: string): string {
  return channel === STABLE ? "latest/download" : `download/${channel}`;
}
