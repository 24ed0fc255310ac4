import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { NtExecutable, NtExecutableResource, Resource } from "resedit";
import { describe, expect } from "vitest";
import { writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { isFull, isWindows, program, root } from "../../support/machine.js";
import { succeed } from "../../support/process.js";

/** The manual's own script. */
const SCRIPT = /```sh\n(# sign-windows.sh[^`]*)```/.exec(readFileSync(join(root, "docs/signing.md"), "utf8"))[1];

/** An icon of one 1×1 image, whose pixel is easy to find again. */
const PIXEL = "1234567800000000";
const ICON = Buffer.from(
  `000001000100 0101000001002000 30000000 16000000 28000000 01000000 02000000 01002000 ${"00".repeat(24)} ${PIXEL}`.replaceAll(
    " ",
    "",
  ),
  "hex",
);

function resourcesOf(bytes) {
  const executable = NtExecutable.from(bytes, { ignoreCert: true });
  // resedit will not read a file in which a section follows the resources, as Bun's payload does.
  const sections = executable.getAllSections().filter(({ info }) => info.name !== ".bun");
  return NtExecutableResource.from(Object.assign(executable, { getAllSections: () => sections })).entries;
}

describe.skipIf(isWindows)("a Windows binary", () => {
  test.runIf(isFull && program("osslsigncode")).for(["bun", "node"])(
    "on %s has the app's name and icon, and is signed before it is packed",
    async (runtime, { box }) => {
      const certificate =
        "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext extendedKeyUsage=codeSigning";
      await succeed(box.exec("openssl", certificate.split(" ")));
      await succeed(box.exec("openssl", "pkcs12 -export -inkey key -in cert -out p12 -passout pass:secret".split(" ")));
      const bootline = { icon: "acme.ico", npm: true, sign: { windows: ["sh", "sign.sh"] } };
      const files = { "acme.ico": ICON, "sign.sh": SCRIPT.replace(/-ts \S+/, "") };
      writeApp(box, files, { version: "1.2.3-rc.1", author: "Acme Ltd <mail@example.com>", bootline });
      const env = { WINDOWS_CERTIFICATE_FILE: "p12", WINDOWS_CERTIFICATE_PASSWORD: "secret" };
      const target = `${runtime}-windows-x64`;
      await succeed(box.bootline(["release", "-t", target], { env }));

      const signed = unzipSync(readFileSync(join(box.cwd, `dist/release/download/v1.2.3-rc.1/acme-${target}.zip`)))[
        "acme.exe"
      ];
      writeFileSync(box.path("signed.exe"), signed);
      for (const file of [box.path("signed.exe"), "dist/release/npm/acme-windows-x64/acme.exe"])
        await succeed(box.exec("osslsigncode", ["verify", "-CAfile", "cert", "-in", file]));

      const built = readFileSync(join(box.cwd, "dist", target, "acme.exe"));
      expect(built.readBigUInt64LE(built.readUInt32LE(0x3c) + 168)).toBe(0n);
      const entries = resourcesOf(signed);
      const [info] = Resource.VersionInfo.fromEntries(entries);
      expect(info.getStringValues({ lang: 1033, codepage: 1200 })).toMatchObject({
        FileDescription: "acme",
        ProductVersion: "1.2.3-rc.1",
        CompanyName: "Acme Ltd",
      });
      expect([info.fixedInfo.fileVersionMS, info.fixedInfo.fileVersionLS]).toEqual([0x10002, 0x30000]);
      const icons = entries.filter(({ type }) => type === 3).map(({ bin }) => Buffer.from(bin).toString("hex"));
      expect(icons).toEqual([expect.stringContaining(PIXEL)]);
    },
  );

  test.for(
    [
      [{ sign: { windows: ["sh", "-c", "echo no certificate; exit 3", "hunter2"] } }, "exit code 3\nno certificate"],
      [{ sign: { windows: ["sh", "-c", 'echo >"$0"'] } }, "is built for no known system"],
      [{ sign: { windows: ["no-such-signer"] } }, "cannot run no-such-signer"],
      [{ sign: { linux: ["true"] } }, 'a command for "darwin" or "windows"'],
      [{ icon: "package.json" }, "it is not an .ico file"],
    ].slice(0, isFull ? undefined : 1),
  )("with %j, nothing is released", async ([bootline, message], { box }) => {
    writeApp(box, {}, { bootline });
    const { stderr, code } = await box.bootline(["release", "-t", "bun-windows-x64"]);
    expect(stderr).toContain(message);
    expect([code, stderr.includes("hunter2"), existsSync(join(box.cwd, "dist/release"))]).toEqual([1, false, false]);
  });
});
