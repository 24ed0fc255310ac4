// The kernel is called for real, by the Bun that goes into binaries. Undefined means that the caller must ask node:fs.
import { execFileSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { test } from "../../../support/box.js";
import { bun, root } from "../../../support/machine.js";
import { succeed } from "../../../support/process.js";

/** The value of `expression`, in which the module's functions are those of a Bun binary. */
async function evaluate(box, expression, { backend = "bun" } = {}) {
  const code = `Bun.plugin({ name: "build", setup: (builder) => builder.onLoad({ filter: /build-info/ }, () =>
      ({ contents: 'export const build = { backend: "${backend}" };', loader: "js" })) });
    const { appendDirectly, encode, readDirectly, writeDirectly } = await import(${JSON.stringify(join(root, "src/host/files/syscalls.ts"))});
    const here = (name) => process.cwd() + "/" + name;
    const read = (file, limit = 100) => {
      const bytes = readDirectly(file, limit);
      return bytes ? new TextDecoder().decode(bytes) : String(bytes);
    };
    console.log(JSON.stringify(${expression}));`;
  box.write({ "script.js": code }, "script");
  return JSON.parse((await succeed(box.exec(bun, [box.path("script/script.js")]))).stdout);
}

describe.runIf(process.platform === "linux")("a direct system call", () => {
  test("reads a regular file, through a link too, and knows a missing one", async ({ box }) => {
    box.write({ "é.txt": "café", empty: "", full: "x".repeat(100) });
    symlinkSync("é.txt", join(box.cwd, "link"));
    const read = await evaluate(box, '["é.txt", "link", "empty", "full", "missing"].map((name) => read(here(name)))');
    expect(read).toEqual(["café", "café", "", "x".repeat(100), "null"]);
  });

  test("leaves to node:fs whatever could block, is too large, or needs an explanation", async ({ box }) => {
    box.write({ "folder/file": "", large: "x".repeat(101) });
    execFileSync("mkfifo", [join(box.cwd, "fifo")]);
    symlinkSync("loop", join(box.cwd, "loop"));
    const names = JSON.stringify(["folder", "fifo", "large", "large/below", "loop", "folder/file\0x"]);
    const read = await evaluate(
      box,
      `[...${names}.map(here), "folder/file", "/dev/zero", "/proc/self/smaps"].map((file) => read(file))`,
    );
    expect(read).toEqual(Array(9).fill("undefined"));
  });

  test("reads a short file of /proc, which claims to be empty", async ({ box }) => {
    expect(await evaluate(box, 'read("/proc/sys/kernel/ostype")')).toBe("Linux\n");
  });

  test("appends after what another writer has added since the file was opened, and creates no file", async ({
    box,
  }) => {
    box.write({ log: "old\n" });
    const steps = `[appendDirectly(here("log")), appendDirectly(here("log"))].map(({ fd, size }, at) => [size, writeDirectly(fd, encode("é" + at))])`;
    expect(await evaluate(box, `[${steps}, String(appendDirectly(here("missing")))]`)).toEqual([
      [
        [4, 3],
        [4, 3],
      ],
      "undefined",
    ]);
    expect(readFileSync(join(box.cwd, "log"), "utf8")).toBe("old\né0é1");
  });

  test("opens files that a child does not inherit", async ({ box }) => {
    box.write({ log: "" });
    const flags = await evaluate(box, 'read("/proc/self/fdinfo/" + appendDirectly(here("log")).fd)');
    expect(Number.parseInt(/flags:\s+(\d+)/.exec(flags)[1], 8) & 0o2000000).not.toBe(0);
  });

  test("counts a failed write as no bytes", async ({ box }) => {
    expect(
      await evaluate(box, '[appendDirectly("/dev/full").fd, 99].map((fd) => writeDirectly(fd, encode("x")))'),
    ).toEqual([0, 0]);
  });

  test("is not made outside a Bun binary", async ({ box }) => {
    box.write({ file: "text" });
    expect(await evaluate(box, '[read(here("file")), writeDirectly(1, encode("x"))]', { backend: "js" })).toEqual([
      "undefined",
      0,
    ]);
  });
});
