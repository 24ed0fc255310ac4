import { reasonOf } from "../errors.ts";
import { inFolder } from "../host/files/paths.ts";
import { readRegularFile } from "../host/files/read-write.ts";
import { isWindows } from "../host/process/runtime.ts";
import { pathsOf, type Session } from "../program/session.ts";

export const CONFIG_LIMIT: number = 2 ** 20;

export type Layer = "project" | "user";

/** A config file that exists, with its bytes or the reason why they cannot be had. */
export interface FoundFile {
  readonly layer: Layer;
  readonly file: string;
  readonly bytes?: Uint8Array;
  readonly unreadable?: string;
}

export function userFile(session: Session): string {
  return inFolder(pathsOf(session).config, "config.json");
}

/** The project's file and the user's, strongest first. */
export function findConfigFiles(session: Session): FoundFile[] {
  const project = findProjectFile(`${session.app.manifest.name}.config.json`, session.host.projectFolder());
  const user = tryFile(userFile(session), "user");
  return [project, user].filter((found) => found !== undefined);
}

export function tryFile(file: string, layer: Layer): FoundFile | undefined {
  try {
    const bytes = readRegularFile(file, CONFIG_LIMIT);
    return bytes && { layer, file, bytes };
  } catch (error) {
    // A parent folder that the user may not search counts as having no file.
    const isClosedFolder =
      layer === "project" && Reflect.get(Object(error), "syscall") !== "open" && "code" in Object(error);
    return isClosedFolder ? undefined : { layer, file, unreadable: reasonOf(error) };
  }
}

function findProjectFile(name: string, start: string | undefined): FoundFile | undefined {
  const separator = isWindows ? "\\" : "/";
  const parts = start?.split(separator) ?? [];
  if (parts[parts.length - 1] === "") parts.pop();
  // On Windows, the search stops at a network share, since asking its server takes seconds.
  for (const top = isWindows && parts[0] === "" ? 4 : 1; parts.length >= top; parts.pop()) {
    const file = parts.join(separator) + separator + name;
    const found = tryFile(file, "project");
    if (found) return found;
  }
  return undefined;
}
