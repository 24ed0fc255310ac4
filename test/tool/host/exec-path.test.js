import { dirname } from "node:path";
import { describe, expect } from "vitest";
import { buildApp, command, writeApp } from "../../support/app.js";
import { test } from "../../support/box.js";
import { isFull, isWindows, runtimes } from "../../support/machine.js";
import { sameAsSource } from "../../support/same-as-source.js";

const HEAD = `import * as cp from "node:child_process"; import { once } from "node:events"; import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url"; import { Worker, isMainThread, parentPort } from "node:worker_threads";
const at = (name: string) => fileURLToPath(new URL("../" + name, import.meta.url));
const node = (args: string[], options = {}) => cp.execFileSync(process.execPath, args, { encoding: "utf8", ...options }).trim();\n`;
const running = (body) => `${HEAD}async function run() { ${body} }`;
const BINARIES = { only: ["bun", "node"] };

describe.skipIf(isWindows)("process.execPath", () => {
  sameAsSource({
    json: {
      bootline: { assets: ["note.txt"], execArgv: { node: ["--stack-trace-limit=42"], bun: ["--title=titled"] } },
    },
    files: {
      "note.txt": "an asset",
      "tsconfig.json": { compilerOptions: { paths: { "@/*": ["./src/*"] } } },
      "src/word.ts": 'export enum Word { Child = "child" }',
      "src/job.ts": `import { readAsset } from "bootline"; import { Word } from "@/word"; import { pathToFileURL } from "node:url";
        const isMain = import.meta.url === pathToFileURL(process.argv[1]).href;
        process.send([Word.Child, ...process.argv.slice(2), readAsset("note.txt", "utf8"), isMain, typeof gc].join(), () => process.disconnect());`,
      "src/thread.ts": `import { execFileSync } from "node:child_process"; import { parentPort } from "node:worker_threads"; import { readAsset } from "bootline";
        parentPort.postMessage(readAsset("note.txt", "utf8") + " " + execFileSync(process.execPath, ["-p", "6 * 7"]).toString().trim());`,
      "src/fails.cjs": 'throw new Error("boom");',
    },
    cases: [
      [
        "a fork of TypeScript has its channel, aliases and assets",
        running('console.log((await once(cp.fork(at("job.ts"), ["hi"]), "message"))[0]);'),
        "child,hi,an asset,true,undefined",
      ],
      [
        "a fork gets the runtime's flags",
        running(
          'console.log((await once(cp.fork(at("job.ts"), { execArgv: ["--expose-gc"], env: {} }), "message"))[0]);',
        ),
        "child,an asset,true,function",
      ],
      [
        "-p, -e and a module",
        running(
          `console.log(node(["-p", "6 * 7"]), node(["-e", "console.log(process.argv[1], os.EOL.length)", "word"]), node(["--input-type=module", "-e", "import { sep } from 'node:path'; console.log(await sep)"]));`,
        ),
        "42 word 1 /",
      ],
      [
        "a script of the user's, with a preload",
        running(`writeFileSync("user.cjs", "console.log(globalThis.hooked, require.main === module, process.argv.slice(2).join())"); writeFileSync("hook.cjs", "globalThis.hooked = true");
          console.log(node(["-r", "./hook.cjs", "user.cjs", "--help", "hi"]));`),
        "true true --help,hi",
      ],
      [
        "through a shell, and from a grandchild",
        running(`writeFileSync("middle.cjs", "require('child_process').execSync(JSON.stringify(process.execPath) + ' -p 1+1', { stdio: 'inherit' })");
          console.log(cp.execSync('"$NODE" middle.cjs', { encoding: "utf8", env: { NODE: process.execPath } }).trim());`),
        "2",
      ],
      [
        "a script that throws or is missing fails",
        running(
          `for (const script of [at("fails.cjs"), "gone.js"]) { const { status, stderr } = cp.spawnSync(process.execPath, [script], { encoding: "utf8" }); console.log(status, /boom|gone/.test(stderr)); }`,
        ),
        "1 true\n1 true",
      ],
      [
        "nothing that tells the child its role reaches it",
        running(
          'console.log(node(["--no-warnings", "-p", "Object.keys(process.env).filter((name) => /ROLE|BE_BUN|_OPTIONS/.test(name)).length"]));',
        ),
        "0",
      ],
      [
        "a worker has it too",
        running('console.log((await once(new Worker(at("thread.ts")), "message"))[0]);'),
        "an asset 42",
      ],
      [
        "a module can be its own worker",
        `${HEAD}if (!isMainThread) parentPort.postMessage("from myself");\nconst run = async () => console.log((await once(new Worker(new URL(import.meta.url)), "message"))[0]);`,
        "from myself",
      ],
      [
        "the app's commands still run, also through a shell",
        running(
          'console.log(node(["hi"]), node(["--verbose", "hi"]), node(["--version"]), cp.execSync(JSON.stringify(process.execPath) + " hi", { encoding: "utf8" }).trim());',
        ),
        "hi hi 1.0.0 hi",
        BINARIES,
      ],
      [
        "the app can start itself again with a flag",
        running(
          'console.log(process.execArgv.includes("--expose-gc") ? typeof gc : node([...process.execArgv, "--expose-gc", ...process.argv.slice(1)]));',
        ),
        "function",
      ],
      [
        "node:cluster forks the app",
        'import cluster from "node:cluster"; const run = () => cluster.isPrimary ? void cluster.fork().on("message", (text) => console.log(text)) : process.send("a worker", () => process.disconnect());',
        "a worker",
        BINARIES,
      ],
      [
        "the execArgv setting takes effect, and shows",
        'const run = () => console.log(process.versions.bun ? process.title === "titled" : Error.stackTraceLimit === 42, process.execArgv.filter((flag) => /=(titled|42)$/.test(flag)).length);',
        "true 1",
      ],
    ],
  });

  test.runIf(isFull)(
    "an app whose root takes words is neither started without end nor taken for a runtime",
    async ({ box }) => {
      const body = `{ args: { word: { type: "string" } }, run({ args: { word } }) {
      const options = { stdio: "inherit" };
      if (word === "again") process.exitCode = spawnSync(process.execPath, ["again"], options).status;
      else if (word === "name") spawnSync("sh", ["-c", "acme note.js", process.execPath], options);
      else console.log("root got", word);
    } }`;
      writeApp(box, {
        "src/commands/index.ts": `import { spawnSync } from "node:child_process";\n${command(body)}`,
        "note.js": "console.log('ran')",
      });
      for (const [acme] of await buildApp(box, runtimes)) {
        const stderr = expect.stringMatching(/^error: acme has started itself 16 times over/);
        expect(await box.exec(acme, ["again"], { limit: 60_000 })).toEqual({ stdout: "", stderr, code: 1 });
        expect((await box.exec(acme, ["name"], { env: { PATH: `${dirname(acme)}:${process.env.PATH}` } })).stdout).toBe(
          "root got note.js\n",
        );
      }
    },
  );
});
