import { write } from "./standard-streams.ts";

let lines: string[] | undefined;
let last = 0;

/** Starts recording stages and chunks. The lines are printed at exit, so that printing is not measured. */
export function startTrace(): void {
  lines = [];
  traceStage("runtime start");
  process.on("exit", () => {
    traceStage("exit");
    write(2, `${lines?.join("")}trace: ${last.toFixed(2).padStart(8)} ms  total\n`);
  });
}

export function traceStage(stage: string): void {
  if (!lines) return;
  const now = performance.now();
  lines.push(`trace: ${(now - last).toFixed(2).padStart(8)} ms  ${stage}\n`);
  last = now;
}

export function traceChunk(chunk: string): void {
  lines?.push(`trace: ${"chunk".padStart(11)}  ${chunk}\n`);
}
