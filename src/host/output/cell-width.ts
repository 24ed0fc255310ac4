import { isBun } from "../process/runtime.ts";

export async function loadCellWidth(): Promise<(text: string) => number> {
  return globalThis.BOOTLINE_BUN || isBun
    ? (text) => Bun.stringWidth(text)
    : (await import("../../vendor/string-width.ts")).stringWidth;
}
