import type { BinaryTarget } from "./targets.ts";

interface BinaryFormat {
  readonly os: BinaryTarget["os"];
  /** More than one for a universal macOS file. */
  readonly archs: readonly string[];
}

const ELF_CPUS: Record<number, string> = { 62: "x64", 183: "arm64" };
const PE_CPUS: Record<number, string> = { 34404: "x64", 43620: "arm64" };
const MACH_CPUS: Record<number, string> = { 16777223: "x64", 16777228: "arm64" };

/** Which OS and CPU an executable or library is for, from its first few kilobytes. */
export function readBinaryFormat(head: Buffer): BinaryFormat | undefined {
  if (head.length < 64) return undefined;
  const cpu = (names: Record<number, string>, code: number): string => names[code] ?? "another CPU";
  if (head.toString("latin1", 0, 4) === "\x7fELF")
    return { os: "linux", archs: [cpu(ELF_CPUS, head.readUInt16LE(18))] };
  if (head.readUInt32LE(0) === 0xfeedfacf) return { os: "darwin", archs: [cpu(MACH_CPUS, head.readUInt32LE(4))] };
  if (head.readUInt32BE(0) === 0xcafebabe) {
    const count = Math.min(head.readUInt32BE(4), Math.floor((head.length - 12) / 20));
    return {
      os: "darwin",
      archs: Array.from({ length: count }, (_, index) => cpu(MACH_CPUS, head.readUInt32BE(8 + index * 20))),
    };
  }
  const header = head.toString("latin1", 0, 2) === "MZ" ? head.readUInt32LE(0x3c) : head.length;
  return header + 6 <= head.length
    ? { os: "windows", archs: [cpu(PE_CPUS, head.readUInt16LE(header + 4))] }
    : undefined;
}

export function fitsTarget(format: BinaryFormat | undefined, target: BinaryTarget): boolean {
  return format?.os === target.os && format.archs.includes(target.arch);
}

export function describeFormat(format: BinaryFormat | undefined): string {
  return format ? `${format.os} ${format.archs.join(" and ")}` : "no known system";
}
