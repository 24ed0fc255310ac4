import type { PreparedApp } from "../prepare/prepared-app.ts";
import { runsHere, type Target } from "../targets.ts";
import { checkBinary } from "./binary.ts";
import { smokeTest } from "./smoke-test.ts";

/** Every check that a build must pass. The smoke test runs only where the build can run. */
export async function checkBuild(
  app: PreparedApp,
  path: string,
  target: Target,
): Promise<{ ran: boolean; ranOn: string | undefined }> {
  if (target.runtime !== "js") checkBinary(path, target);
  const ran = app.kind.probes(app.inspection, target).length > 0 && (target.runtime === "js" || runsHere(target));
  return { ran, ranOn: ran ? await smokeTest(app, path, target) : undefined };
}
