import { write } from "./standard-streams.ts";

let lines: string[] | undefined;
let last = 0;

/** From here on, stages and chunks are noted. The notes are printed at exit, so printing does not count. */
export function startTrace(): void {
  lines = [];
  traceStage("runtime start");
  process.on("exit", () => {
    traceStage("exit");
    write(2, `${lines?.join("")}trace: ${last.toFixed(2).padStart(8)} ms  total\n`);
  });
}

/** Notes the time since the previous stage. */
export function traceStage(stage: string): void {
  if (!lines) return;
  const now = performance.now();
  lines.push(`trace: ${(now - last).toFixed(2).padStart(8)} ms  ${stage}\n`);
  last = now;
}

export function traceChunk(chunk: string): void {
  lines?.push(`trace: ${"chunk".padStart(11)}  ${chunk}\n`);
}
