import type { PreparedApp } from "../prepare/prepared-app.ts";
import { refuseBrokenCommands } from "../read/definitions.ts";
import { runsHere, type Target } from "../targets.ts";
import { checkBinary, signForMacOS } from "./binary.ts";
import { smokeTest } from "./smoke-test.ts";

/** Every check that a build must pass. It is started only where it can run. */
export async function checkBuild(
  app: PreparedApp,
  path: string,
  target: Target,
): Promise<{ ran: boolean; ranOn: string | undefined }> {
  refuseBrokenCommands(app.inspection);
  if (target.runtime !== "js" && target.os === "darwin") signForMacOS(path, app.inspection.manifest.name);
  if (target.runtime !== "js") checkBinary(path, target);
  const ran = target.runtime === "js" ? !app.project.bin : runsHere(target);
  return { ran, ranOn: ran ? await smokeTest(app, path, target) : undefined };
}
