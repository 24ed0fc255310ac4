import { isRecord, isStrings } from "../../define/shape.ts";
import { listMatcher } from "../../text/glob.ts";
import { findPackage } from "../files/json-file.ts";
import { fs, path } from "../process/node-builtins.ts";
import { launchedFile } from "../process/runtime.ts";

/** Reads an asset of an app that runs from its source. Undefined for a file that a build would not have. */
export function readFromSource(name: string): Buffer | undefined {
  const found = findPackage(path().dirname(launchedFile()));
  const listed = isRecord(found?.manifest.bootline) ? found.manifest.bootline.assets : undefined;
  if (!found || name.startsWith("../") || !isStrings(listed) || !listMatcher(listed)(name)) return undefined;
  const file = path().join(found.root, name);
  return fs().statSync(file, { throwIfNoEntry: false })?.isFile() ? fs().readFileSync(file) : undefined;
}
