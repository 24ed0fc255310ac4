import { expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { isFull, isWindows, runtimes } from "../../support/machine.js";

const SHOW = `import { execFile, execFileSync } from "node:child_process";
import { once } from "node:events";
import { env } from "node:process";
import { tmpdir } from "node:os";
import { Worker } from "node:worker_threads";
${command(`{
  options: { last: { type: "string", env: "V_4999" } },
  async run({ options }) {
    process.env.V_4998 = 7;
    delete process.env.V_4997;
    const code = 'require("node:worker_threads").parentPort.postMessage(process.env.V_4999)';
    const [worker] = await once(new Worker(code, { eval: true }), "message");
    console.log(JSON.stringify({
      option: options.last,
      imported: env.V_4999,
      count: Object.keys(process.env).filter((name) => name.startsWith("V_")).length,
      has: ["V_4996" in process.env, "V_4997" in process.env],
      child: String(execFileSync("sh", ["-c", "echo $V_0 $V_4997 $V_4998 $V_4999 $REAL"])),
      later: await new Promise((resolve) => execFile("sh", ["-c", "echo $V_4999"], (_, text) => resolve(text))),
      blank: String(execFileSync("/bin/sh", ["-c", "echo $V_4999"], { env: {} })),
      worker,
      tmpdir: tmpdir(),
      hour: new Date(0).getHours(),
    }));
  },
}`)}`;

test.skipIf(isWindows)("the last variables of a very large .env are like any others", async ({ box }) => {
  writeApp(box, { "src/commands/show.js": SHOW });
  const builds = await buildApp(box, [...(isFull ? runtimes : []), "js"]);
  const lines = Array.from({ length: 5000 }, (_, at) => `V_${at}=v${at}\n`);
  box.write({ ".env": `${lines.join("")}TZ=Asia/Tokyo\nTMPDIR=/late\nREAL=file` }, "home/acme");
  for (const [file, ...args] of builds) {
    const { stdout, stderr } = await box.exec(file, [...args, "show"], { env: { REAL: "real" } });
    expect(stderr).toBe("");
    expect(JSON.parse(stdout)).toEqual({
      option: "v4999",
      imported: "v4999",
      count: 4999,
      has: [true, false],
      child: "v0 7 v4999 real\n",
      later: "v4999\n",
      blank: "\n",
      worker: "v4999",
      tmpdir: "/late",
      hour: 9,
    });
  }
});
