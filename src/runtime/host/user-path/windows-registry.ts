import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../errors.ts";
import { isSamePath } from "../files/paths.ts";
import { runProgram, systemProgram } from "../system/programs.ts";

import type { PathResult, RegistryEdit } from "./path-edits.ts";

// The user's PATH is read and written as .reg files, which are UTF-16 and keep a value's type.
// `reg query` prints in the console's code page, and `setx` expands %VARIABLES% and cuts at 1,024 characters.

const KEY = "HKEY_CURRENT_USER\\Environment";
const MACHINE_KEY = "HKEY_LOCAL_MACHINE\\SYSTEM\\CurrentControlSet\\Control\\Session Manager\\Environment";
const REG_SZ = 1;
const REG_EXPAND_SZ = 2;

interface Value {
  readonly type: number;
  readonly text: string;
}

export async function addToRegistryPath(folder: string): Promise<PathResult> {
  const places = ["your user PATH"];
  try {
    if (folder.includes(";")) throw new Error("the folder's name has a semicolon");
    const current = await readPath();
    if (hasFolder(current, folder)) return { edits: [], places, failures: [] };
    if (hasFolder(await exportPath(MACHINE_KEY).catch(() => undefined), folder))
      return { edits: [], places: ["the system's PATH"], failures: [] };
    await writePath({
      type: current?.type ?? REG_EXPAND_SZ,
      text: current?.text ? `${folder};${current.text}` : folder,
    });
    return { edits: [{ kind: "registry", folder, created: !current }], places, failures: [] };
  } catch (error) {
    return { edits: [], places: [], failures: [`cannot change your user PATH: ${messageOf(error)}`] };
  }
}

export async function removeFromRegistryPath({ folder, created }: RegistryEdit): Promise<void> {
  const current = await readPath();
  if (!current) return;
  const text = current.text
    .split(";")
    .filter((entry) => entry === "" || !isSamePath(entry, folder))
    .join(";");
  if (text !== current.text) await writePath(created && !text ? undefined : { ...current, text });
}

function hasFolder(path: Value | undefined, folder: string): boolean {
  // Windows expands variables only in a value of that type.
  const text = path?.type === REG_EXPAND_SZ ? expand(path.text) : (path?.text ?? "");
  return text.split(";").some((entry) => entry !== "" && isSamePath(entry.replaceAll('"', ""), folder));
}

async function readPath(): Promise<Value | undefined> {
  // Importing the bare key creates it if need be, so a failed export can never be mistaken for an empty PATH.
  await importValues("");
  return exportPath(KEY);
}

async function exportPath(key: string): Promise<Value | undefined> {
  const exported = await withRegFile(async (file) => {
    await reg("export", key, file, "/y");
    return readFileSync(file, "utf16le");
  });
  const section = exported.replace(/\\\r?\n\s*/g, "").split(/^\[/m)[1] ?? "";
  const data = /^"path"=(.*)$/im.exec(section)?.[1];
  if (data === undefined) return undefined;
  if (/^".*"$/.test(data)) return { type: REG_SZ, text: data.slice(1, -1).replace(/\\(["\\])/g, "$1") };
  const [, type, hex] = /^hex\(([12])\):([\da-f,]*)$/i.exec(data) ?? [];
  if (hex === undefined) throw new Error("it is not stored as text");
  return {
    type: Number(type),
    text: Buffer.from(hex.replaceAll(",", ""), "hex").toString("utf16le").replace(/\0+$/, ""),
  };
}

async function writePath(value: Value | undefined): Promise<void> {
  const hex = value && Buffer.from(`${value.text}\0`, "utf16le").toString("hex").match(/../g)?.join(",");
  await importValues(`"Path"=${value ? `hex(${value.type}):${hex}` : "-"}`);
  // Only setx tells Explorer that the environment changed, which new terminals need. It is given a throwaway variable.
  await runProgram(systemProgram("setx.exe"), ["BOOTLINE_REFRESH", "1"], { timeout: 30_000 }).catch(() => {});
  await importValues('"BOOTLINE_REFRESH"=-');
}

function importValues(lines: string): Promise<void> {
  return withRegFile((file) => {
    writeFileSync(file, `\ufeffWindows Registry Editor Version 5.00\r\n\r\n[${KEY}]\r\n${lines}\r\n`, "utf16le");
    return reg("import", file);
  });
}

async function withRegFile<T>(work: (file: string) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "path-"));
  try {
    return await work(join(folder, "environment.reg"));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

async function reg(...args: string[]): Promise<void> {
  const { code, output } = await runProgram(systemProgram("reg.exe"), args);
  if (code !== 0) throw new Error(`reg ${args[0]} failed: ${output}`);
}

function expand(text: string): string {
  return text.replace(/%([^%]+)%/g, (whole, name: string) => process.env[name] ?? whole);
}
