import { traceChunk } from "../../host/output/stage-trace.ts";
import type { Session } from "../session.ts";
import type { CommandSpec } from "../spec.ts";

export function printVersion({ output, app }: Session): Promise<void> {
  return output.device.printAll(`${app.manifest.version}\n`);
}

export async function printHelp(session: Session, spec: CommandSpec): Promise<void> {
  traceChunk("help");
  await (await import("./terminal-layout.ts")).showHelp(session, spec);
}
