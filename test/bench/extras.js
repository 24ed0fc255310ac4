// What files, other builds and the absence of each shortcut add to a light command.
import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { platform, root, tool } from "../support/machine.js";
import { app, FLOOR, LIGHT } from "./cases.js";
import { at, env, makePlain, node, raceCopies, roundsFor, run, table, timed } from "./workshop.js";

const CONFIGURED = [["configured", "x", "--loud"], "configured x 2"];

/** The app as a Bun binary, built by a copy of bootline in which `condition` always holds. */
function buildWith(name, file, condition) {
  const copy = (path) => at(`sdk-${name}`, path);
  for (const path of ["package.json", ...JSON.parse(readFileSync(join(root, "package.json"))).files])
    cpSync(join(root, path), copy(path), { recursive: true });
  symlinkSync(join(root, "node_modules"), copy("node_modules"));
  const source = readFileSync(copy(file), "utf8");
  if (!source.includes(condition)) throw new Error(`${file} no longer has ${condition}`);
  writeFileSync(copy(file), source.replace(condition, "true"));
  run([node(), copy("dist/bin.js"), "build", "app", "--out", name]);
  return builtInto(name);
}

const builtInto = (name) => [at(name, `bun-${platform}`, "app")];

function bunCases() {
  run([tool, "build", "app", "--small", "--out", "small"]);
  const portable = buildWith("portable", "src/host/files/syscalls.ts", 'process.platform !== "linux"');
  const fullReader = buildWith("full-reader", "src/boot/run/option-sources.ts", "!configKeys");
  return {
    "`--small`": timed(builtInto("small"), LIGHT),
    "Files through `node:fs`, as on macOS and Windows": timed(portable, LIGHT),
    "A config file, without the fast reader": timed(fullReader, CONFIGURED, { cwd: at("config") }),
  };
}

export function extras() {
  const columns = Object.entries(app()).map(([form, command]) => {
    const cases = {
      "A `.env` of 20 lines": timed(command, LIGHT, { cwd: at("dotenv") }),
      "A config file": timed(command, CONFIGURED, { cwd: at("config") }),
      "The log off": timed(command, LIGHT, { env: { ...env, APP_LOG: "off" } }),
      "A Tab on a flag instead": timed(command, [["__complete", "cmd7", "--l"], "--loud"]),
      "A Tab on a command instead": timed(command, [["__complete", "cmd7"], "cmd79"]),
      ...(form === "Bun binary" && bunCases()),
    };
    const base = timed(command, LIGHT);
    const floor = timed(makePlain("floor", true)[form], FLOOR);
    const [, light, ...results] = raceCopies([floor, base, ...Object.values(cases)], roundsFor(form));
    const signed = (number, digits) => `${number < 0 ? "−" : "+"}${Math.abs(number).toFixed(digits)}`;
    const cells = Object.keys(cases).map((row, index) => [
      row,
      `${signed(results[index].ratio - light.ratio, 2)} (${signed(results[index].faults - light.faults, 0)})`,
    ]);
    return [form, Object.fromEntries(cells)];
  });
  table(
    ["Added to a light command (page faults)", ...columns.map(([form]) => form)],
    ...Object.keys(columns[0][1]).map((row) => [row, ...columns.map(([, cells]) => cells[row] ?? "")]),
  );
}
