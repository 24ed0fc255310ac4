import { closeSync, createReadStream, openSync } from "node:fs";
import { basename } from "node:path";
import { writeAll } from "../host/files/read-write.ts";
import { Unzip, UnzipInflate } from "../vendor/fflate.ts";

export async function unzipOne(archive: string, file: string): Promise<void> {
  let fd: number | undefined;
  const unzip = new Unzip((entry) => {
    if (entry.name !== basename(file)) return;
    const opened = openSync(file, "w");
    fd = opened;
    entry.ondata = (error, chunk) => {
      if (error) throw error;
      writeAll(opened, chunk);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  try {
    for await (const chunk of createReadStream(archive)) unzip.push(chunk as Uint8Array);
    unzip.push(new Uint8Array(), true);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
