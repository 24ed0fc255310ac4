// npm run bench -- [start] [extras] [heavy] [existing] [growth] [limits] [memory] [capture] [unpack] [build] [size] [update]
//                  [--rounds N] [--chart FILE]
// Runs on Linux. It prints Markdown, for docs/performance.md.
import { randomBytes } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { bun, platform, root, tool } from "../support/machine.js";
import { bootlineCommands, FLOOD, peerFiles, put } from "./apps.js";
import { app, FLOOR, LIGHT, pluggableApp, WITH_PLUGINS } from "./cases.js";
import { barChart } from "./chart.js";
import { extras } from "./extras.js";
import { limits } from "./limits.js";
import { existing, heavy } from "./real-programs.js";
import { peakMemory, race, runCase } from "./timer.js";
import {
  at,
  COMPILE,
  env,
  folder,
  makeApp,
  makePlain,
  node,
  positionals,
  raceCopies,
  rounds,
  roundsFor,
  run,
  step,
  table,
  timed,
  times,
  values,
} from "./workshop.js";

const PACKAGES = {
  "@oclif/core": "5.1.12",
  "@stricli/core": "1.3.0",
  citty: "0.2.2",
  commander: "15.1.0",
  postject: "1.0.0-alpha.6",
  yaml: "2.9.1",
  yargs: "18.2.1",
  zod: "4.6.7",
};
const PEERS = ["citty", "stricli", "commander", "yargs"];
const SHARED = {
  "`--version`": [["--version"], "0.1.0"],
  "`--help`": [["--help"], "Command 199"],
  "A command's `--help`": [["cmd7", "--help"], "--loud"],
  "A light command": LIGHT,
};

const sections = {
  start() {
    const panels = [];
    for (const [form, command] of Object.entries(app())) {
      const peers = form === "Node binary" ? [] : PEERS.map((name) => [name, makePlain(name)[form]]);
      if (form === "js on Node") {
        run([node(), "oclif/manifest.js"]);
        peers.push(["oclif", [node(), at("oclif/run.js")]]);
      }
      const floor = timed(makePlain("floor", true)[form], FLOOR);
      const names = ["bootline", ...peers.map(([name]) => name)];
      const raced = Object.entries(SHARED).map(([row, task]) => [
        row,
        raceCopies([floor, timed(command, task), ...peers.map(([, peer]) => timed(peer, task))], roundsFor(form)),
      ]);
      const rows = raced.map(([row, [, ...results]]) => [row, ...results.map(times)]);
      const [base, ...light] = raced.at(-1)[1];
      rows.push([`Its page faults (floor ${base.faults})`, ...light.map(({ faults }) => faults)]);
      table([`${form} (floor ${base.ms.toFixed(1)} ms)`, ...names], ...rows);
      if (peers.length > 0)
        panels.push({
          title: `A light command: ${form}`,
          bars: names.map((name, index) => [name, light[index].ratio]),
        });
    }
    if (values.chart) writeFileSync(values.chart, barChart(panels));
  },

  extras,

  heavy,
  existing,

  growth() {
    const large = makeApp("large", bootlineCommands(2000));
    const pluggable = pluggableApp();
    const plugged = { env: { ...env, APP_HOME: at("plugged") } };
    for (let id = 0; id < 100; id++) {
      const commands = { [`plugin${id}`]: { description: `Plugin ${id}`, module: "./run.js" } };
      put(at(`plugins/${id}`), {
        "package.json": { name: `plugin-${id}`, version: "1.0.0", bootline: { host: "app", commands } },
        "run.js": "",
      });
      runCase(timed(pluggable["Bun binary"], [["plugins", "link", at(`plugins/${id}`)], "Linked"], plugged));
    }
    const rows = Object.entries(app()).map(([form, command]) => {
      const [, ...results] = raceCopies(
        [timed(command, LIGHT), timed(large[form], LIGHT), timed(pluggable[form], LIGHT, plugged)],
        roundsFor(form),
      );
      return [form, ...results.map(times)];
    });
    table(["A light command, against 200 commands and no plugin", "2,000 commands", "100 plugins"], ...rows);
  },

  limits,

  memory() {
    const rows = Object.entries(app()).map(([form, command]) => {
      const cases = [timed(makePlain("floor", true)[form], FLOOR), timed(command, LIGHT)];
      // A file that was just written lies in the page cache in large pieces, which the kernel maps whole and counts as
      // resident. That adds up to 20 MB by chance, so the programs are dropped from the cache and read back from disk.
      for (const each of cases) run(["sh", "-c", 'sync "$0" && dd if="$0" iflag=nocache count=0', each.command[0]]);
      const [floor, own] = cases.map(peakMemory);
      return [form, `${floor.toFixed(1)} MB`, `${own.toFixed(1)} MB`, (own / floor).toFixed(2)];
    });
    table(["Peak memory", "Floor", "A light command", "Multiple"], ...rows);
  },

  capture() {
    const command = (code) =>
      `import { defineCommand } from "bootline";\nexport default defineCommand({ run() { ${code} } });`;
    const flood = makeApp("flood", {
      "src/commands/flood.ts": command(FLOOD),
      "src/commands/tenfold.ts": command(FLOOD.replace("200000", "2000000")),
    });
    put(folder, { "flood.mjs": FLOOD });
    const piped = (words) => timed(["sh", "-c", '"$@" | tail -n 1', "sh", ...words], [[], "line 199999"]);
    const rows = Object.entries(flood).map(([form, words]) => {
      const [plain, own] = race([piped(makePlain("flood", true)[form]), piped([...words, "flood"])], 9, 1);
      const memory = ["flood", "tenfold"].map((word) => peakMemory(piped([...words, word])).toFixed(0));
      return [form, `${plain.ms.toFixed(0)} ms`, `${own.ms.toFixed(0)} ms`, times(own), `${memory.join(" MB, ")} MB`];
    });
    table(
      ["200,000 lines to a pipe", "Without bootline", "With", "Multiple", "Peak memory, and with ten times the lines"],
      ...rows,
    );
  },

  unpack() {
    // Half of the bytes are in 5,000 small files and half in one, and all compress to about half.
    const rows = [30, 300].flatMap((megabytes) => {
      const name = `unpack${megabytes}`;
      put(at(name), {
        "package.json": { name: "app", version: "1.0.0", bin: "main.js" },
        "main.js": 'console.log("ready");',
      });
      for (let id = 0; id <= 5000; id++)
        writeFileSync(
          at(name, `${id}.bin`),
          randomBytes((megabytes * 1e6) / 4 / (id === 0 ? 1 : 5000)).toString("hex"),
        );
      run([tool, "build", name, "--out", at("out", name), "-t", `bun-${platform}`, "-t", `node-${platform}`]);
      return ["Bun", "Node"].map((runtime) => {
        const binary = at("out", name, `${runtime.toLowerCase()}-${platform}/app`);
        const cold = timed(
          ["sh", "-c", 'XDG_CACHE_HOME=$(mktemp -d "$HOME/cold-XXXXXX") exec "$0"', binary],
          [[], "ready"],
        );
        const [first, later] = race([cold, timed([binary], [[], "ready"])], 3, 1);
        return [
          `${runtime} binary, ${megabytes} MB`,
          `${(first.ms / 1000).toFixed(1)} s`,
          `${peakMemory(cold).toFixed(0)} MB`,
          `${later.ms.toFixed(0)} ms`,
        ];
      });
    });
    table(["5,001 files to unpack", "The first run", "Its peak memory", "A later run"], ...rows);
  },

  build() {
    app();
    makeApp("large", bootlineCommands(2000));
    const plain = step([bun, "build", "commander.mjs", ...COMPILE, "--outfile", at("out/plain")]);
    const [base, small, large] = race([plain, step([tool, "build", "app"]), step([tool, "build", "large"])], 7, 1);
    const seconds = ({ ms }) => `${(ms / 1000).toFixed(2)} s`;
    table(
      ["Building a Bun binary", "Time", "Multiple"],
      ["200 commands, plain `bun build --compile --bytecode`", seconds(base), ""],
      ["200 commands, `bootline build`", seconds(small), `${times(small)} of plain`],
      ["2,000 commands, `bootline build`", seconds(large), `${(large.ms / small.ms).toFixed(2)} of 200`],
    );
  },

  size() {
    const rows = Object.entries({
      "The scaffold": {},
      "With the plugins builtin": { "src/cli.ts": WITH_PLUGINS },
      "With no builtins": { "src/cli.ts": "export default {};" },
    }).map(([row, files], index) => {
      const [file] = makeApp(`size${index}`, files, [`bun-${platform}`])["Bun binary"];
      const size = (path) => `${(statSync(path).size / 1e6).toFixed(1)} MB`;
      const released = (...flags) => {
        run([tool, "release", `size${index}`, "-t", `bun-${platform}`, "--force", ...flags]);
        return [size(file), size(at(`size${index}/dist/release/download/v0.1.0/app-bun-${platform}.tar.gz`))];
      };
      return [row, ...released(), ...released("--small")];
    });
    table(["A released Bun binary", "Default", "Its archive", "`--small`", "Its archive"], ...rows);
  },

  update() {
    const targets = ["bun", "node"].map((runtime) => `${runtime}-${platform}`);
    const greet = readFileSync(join(root, "templates/app/src/commands/greet.ts"), "utf8");
    const changes = [
      { "src/commands/greet.ts": greet.replace("Hello", "Good day") },
      { "src/commands/wave.ts": greet },
    ];
    const installed = makeApp("version0", {}, targets);
    run([tool, "release", "version0", ...targets.flatMap((target) => ["-t", target])]);
    const releases = changes.map((files, index) => {
      const name = `version${index + 1}`;
      run([tool, "init", name, "--name", "app"]);
      put(at(name), files);
      run(["npm", "pkg", "set", "version=0.2.0"], at(name));
      run([tool, "release", name, ...targets.flatMap((target) => ["-t", target])]);
      return at(name, "dist/release");
    });
    const megabytes = (bytes) => `${(bytes / 1e6).toFixed(bytes < 1e7 ? 2 : 1)} MB`;
    const rows = ["Bun binary", "Node binary"].map((form) => {
      const results = releases.map((release) => {
        run([...installed[form], "__install", "--dir", at("bin"), "--no-modify-path", "--url", release]);
        return JSON.parse(Bun.spawnSync([at("bin/app"), "update", "--json"], { env }).stdout);
      });
      return [form, megabytes(results[0].archiveSize), ...results.map(({ downloaded }) => megabytes(downloaded))];
    });
    table(["An update of the scaffold", "The whole archive", "One text changed", "One command added"], ...rows);
  },
};

const unknown = positionals.find((name) => !Object.hasOwn(sections, name));
if (unknown) throw new Error(`"${unknown}" is not one of ${Object.keys(sections).join(", ")}`);
mkdirSync(folder, { mode: 0o700 });
try {
  const dotenv = Array.from({ length: 20 }, (_, line) => `SETTING_${line}=value-${line}\n`).join("");
  put(folder, {
    ...peerFiles(200),
    "package.json": { dependencies: PACKAGES },
    "dotenv/.env": dotenv,
    "config/app.config.json": '{\n  // As in the other cases.\n  "configured": { "count": 2 },\n}\n',
    "empty/.keep": "",
  });
  run(["npm", "install", "--ignore-scripts"]);
  console.log(`${cpus().length} cores of ${cpus()[0].model}, ${platform}, Bun ${Bun.version}; ${rounds} rounds`);
  for (const name of positionals.length > 0 ? positionals : Object.keys(sections)) sections[name]();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
