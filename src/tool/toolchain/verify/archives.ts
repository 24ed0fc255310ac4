import { copyFileSync, createWriteStream, existsSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { Readable, type Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import zlib from "node:zlib";
import { type Content, chunksOf, contentOfFile } from "./content.ts";
import { type Entry, type Files, kindOfMode } from "./run-files.ts";

// Each runtime has its own zlib and SQLite, which store the same data as other bytes. So an archive or a database is
// compared by what it holds.

type Opener = (archive: Archive) => Promise<void>;

interface Archive {
  readonly file: string;
  readonly content: Content;
  /** An empty folder of this archive's own. */
  readonly folder: string;
  /** Adds a member. Its bytes go to a numbered file, so that its name can lead nowhere. */
  add(name: string, kind: Entry["kind"], bytes: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<void>;
}

/** The name of the one member of a compressed file. */
export const COMPRESSED_DATA = "";

const OPENERS: readonly (readonly [offset: number, magic: string, open: Opener])[] = [
  [0, "\x1f\x8b\x08", decompress(() => zlib.createGunzip())],
  [0, "\x28\xb5\x2f\xfd", decompress(() => zlib.createZstdDecompress())],
  [0, "PK\x03\x04", openZip],
  [0, "\x89PNG\r\n\x1a\n", openPng],
  [0, "SQLite format 3\0", openSqlite],
  [257, "ustar", openTar],
];

/** Undefined if the file is no archive, or a damaged one. The members are unpacked below `scratch`. */
export async function openArchive(name: string, { file, content }: Entry, scratch: string): Promise<Files | undefined> {
  const matches = (offset: number, magic: string): boolean =>
    content.read(offset, magic.length).toString("latin1") === magic;
  // Brotli's data has no mark of its own.
  const open = name.endsWith(".br")
    ? decompress(() => zlib.createBrotliDecompress())
    : OPENERS.find(([offset, magic]) => matches(offset, magic))?.[2];
  if (!open || !file) return undefined;
  const folder = mkdtempSync(join(scratch, "archive-"));
  const members = new Map<string, Entry>();
  let count = 0;
  const add: Archive["add"] = async (member, kind, bytes) => {
    const file = join(folder, String(count++));
    await pipeline(bytes, createWriteStream(file));
    members.set(member, { kind, file, content: contentOfFile(file, content.neutral) });
  };
  return open({ file, content, folder, add }).then(
    () => members,
    () => undefined,
  );
}

function decompress(create: () => Transform): Opener {
  return async ({ content, add }) => {
    const stream = create();
    await Promise.all([pipeline(chunksOf(content), stream), add(COMPRESSED_DATA, "file", stream)]);
  };
}

async function openZip({ file, add }: Archive): Promise<void> {
  const zip = await (await import("yauzl")).openPromise(file);
  for await (const member of zip.eachEntry())
    await add(
      member.fileName,
      kindOfMode(member.externalFileAttributes >>> 16),
      await zip.openReadStreamPromise(member),
    );
}

async function openTar({ file, add }: Archive): Promise<void> {
  const { list } = await import("tar/list");
  const added: Promise<void>[] = [];
  await list({
    file,
    strict: true,
    noResume: true,
    onReadEntry(member) {
      const { path, linkpath, mode = 0, type } = member;
      if (type === "File") return void added.push(add(path, kindOfMode(mode), member));
      added.push(add(path, linkpath ? "link" : "folder", [Buffer.from(linkpath ?? "")]));
      member.resume();
    },
  });
  await Promise.all(added);
}

/** A PNG is a row of chunks, each with a length, a type, data and a checksum. Those of type IDAT are one zlib stream. */
async function openPng({ content, add }: Archive): Promise<void> {
  const chunks: { type: string; start: number; end: number }[] = [];
  for (let offset = 8; chunks.at(-1)?.type !== "IEND"; ) {
    const head = content.read(offset, 8);
    const [start, end] = [offset + 8, offset + 8 + head.readUInt32BE(0)];
    chunks.push({ type: head.toString("latin1", 4), start, end });
    offset = end + 4;
  }
  function* dataOf(type: string): Generator<Buffer> {
    for (const chunk of chunks) if (chunk.type === type) yield* chunksOf(content, chunk.start, chunk.end);
  }
  for (const type of new Set(chunks.map((chunk) => chunk.type)))
    await add(type, "file", type === "IDAT" ? Readable.from(dataOf(type)).compose(zlib.createInflate()) : dataOf(type));
}

/** A database's members are its tables, with a line for each value. */
async function openSqlite({ file, folder, add }: Archive): Promise<void> {
  // SQLite writes beside a file that it opens, and the newest rows may still be in the write-ahead log.
  const copy = join(folder, "database");
  for (const suffix of ["", "-wal"]) if (existsSync(file + suffix)) copyFileSync(file + suffix, copy + suffix);
  const database = new (await import("node:sqlite")).DatabaseSync(copy);
  function* linesOf(query: string): Generator<Buffer> {
    const statement = database.prepare(query);
    statement.setReadBigInts(true);
    for (const row of statement.iterate())
      for (const [column, value] of Object.entries(row))
        yield Buffer.from(`${column}: ${value instanceof Uint8Array ? Buffer.from(value).toString("hex") : value}\n`);
  }
  try {
    await add(
      "sqlite_schema",
      "file",
      linesOf("SELECT sql FROM sqlite_schema UNION ALL SELECT * FROM pragma_user_version"),
    );
    // A virtual table has no pages. Its rows lie in plain tables.
    for (const { name } of database
      .prepare("SELECT name FROM sqlite_schema WHERE type = 'table' AND rootpage > 0")
      .all())
      await add(String(name), "file", linesOf(`SELECT * FROM "${String(name).replaceAll('"', '""')}"`));
  } finally {
    database.close();
  }
}
