import { isAbsolute, relative, sep } from "node:path";

/** A path from `root`, with forward slashes on every OS. */
export function pathFrom(root: string, file: string): string {
  return relative(root, file).split(sep).join("/");
}

export function isWithin(folder: string, file: string): boolean {
  const path = relative(folder, file);
  return !/^\.\.($|[\\/])/.test(path) && !isAbsolute(path);
}
