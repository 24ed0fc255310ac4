import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { isRecord } from "../../../runtime/define/shape.ts";
import { CliError, reasonOf } from "../../../runtime/errors.ts";
import type { PreparedApp } from "../prepare/prepared-app.ts";

type ResEdit = typeof import("resedit");
type Entries = ReturnType<ResEdit["NtExecutableResource"]["from"]>["entries"];

/** The resource types that identify a program: icon, icon group and version. */
const IDENTITY = [3, 14, 16];
const ENGLISH = { lang: 1033, codepage: 1200 };
/** From the PE signature to the certificate table's entry among a 64-bit file's data directories. */
const CERTIFICATE_ENTRY = 24 + 112 + 4 * 8;

/** Copies a Windows runtime to `to` with the app's name, version and icon, and without the runtime's signature. */
export async function brandExecutable(app: PreparedApp, from: string, to: string): Promise<void> {
  const resedit = await import("resedit");
  const bytes = readFileSync(from);
  // After pkg's injection this entry points into the new resources, and signtool refuses such a file.
  const entry = bytes.readUInt32LE(0x3c) + CERTIFICATE_ENTRY;
  const [start, size] = [bytes.readUInt32LE(entry), bytes.readUInt32LE(entry + 4)];
  bytes.fill(0, entry, entry + 8);
  const executable = resedit.NtExecutable.from(start + size === bytes.length ? bytes.subarray(0, start) : bytes);
  const resources = resedit.NtExecutableResource.from(executable);
  resources.entries = resources.entries.filter(({ type }) => !IDENTITY.includes(Number(type)));
  addVersion(resedit, resources.entries, app);
  addIcon(resedit, resources.entries, app);
  // Let the section shrink with the stock icon gone, as a linker would have made it.
  resources.outputResource(executable, false, true);
  writeFileSync(to, new Uint8Array(executable.generate()), { mode: 0o755 });
}

function addVersion({ Resource }: ResEdit, entries: Entries, { inspection, project }: PreparedApp): void {
  const { name, version, description } = inspection.manifest;
  const author = isRecord(project.json.author) ? project.json.author.name : project.json.author;
  const [major = 0, minor = 0, patch = 0] = version.split(/[.+-]/).map((part) => Math.min(0xffff, Number(part) || 0));
  const info = Resource.VersionInfo.create(ENGLISH.lang, { fileOS: 4, fileType: 1 }, []);
  info.setFileVersion(major, minor, patch, 0, ENGLISH.lang);
  info.setProductVersion(major, minor, patch, 0, ENGLISH.lang);
  info.setStringValues(ENGLISH, {
    // Task Manager and the firewall's prompt show this as the program's name.
    FileDescription: name,
    ProductName: name,
    InternalName: name,
    OriginalFilename: `${name}.exe`,
    FileVersion: version,
    ProductVersion: version,
    ...(description && { Comments: description.slice(0, 1000) }),
    ...(typeof author === "string" && { CompanyName: author.replace(/\s*[<(].*/s, "") }),
  });
  info.outputToResourceEntries(entries);
}

function addIcon({ Data, Resource }: ResEdit, entries: Entries, { project: { root, settings } }: PreparedApp): void {
  if (!settings.icon) return;
  try {
    const bytes = readFileSync(resolve(root, settings.icon));
    const icons = bytes.toString("hex", 0, 4) === "00000100" ? Data.IconFile.from(bytes).icons : [];
    if (icons.length === 0) throw new Error("it is not an .ico file");
    const images = icons.map(({ data }) => data);
    Resource.IconGroupEntry.replaceIconsForResource(entries, 1, ENGLISH.lang, images);
  } catch (error) {
    throw new CliError(`cannot use ${settings.icon}, which "bootline.icon" names: ${reasonOf(error)}`);
  }
}
