import { join } from "node:path";
import { inject } from "vitest";

/** The ways to start the test app, as set-up.js built them. */
export const launches = inject("launches");

export function commandFor(launch, args, binary) {
  if (binary) return [...launch.emulator, guestPath(launch, binary), ...args];
  return [...launch.emulator, ...launch.command, ...args];
}

/** Like `commandFor`, for a test that talks with the program while it runs. */
export function streamingCommandFor(launch, args) {
  if (!launch.wine) return commandFor(launch, args);
  const [node, bridge] = ["node.exe", "wine-stdio.cjs"].map((name) => join(inject("scratch"), "shim", name));
  const inside = [node, bridge, launch.file].map((path) => guestPath(launch, path));
  return [process.execPath, bridge, ...launch.emulator, ...inside, ...args];
}

export function guestPath(launch, path) {
  return launch.wine ? `Z:${path.replaceAll("/", "\\")}` : path;
}

export function launchNamed(name) {
  return launches.find((launch) => launch.name === name);
}

/** The test app's sources. They lie apart from what was built from them, whose own sources are gone. */
export const sources = join(inject("scratch") ?? "", "source");
