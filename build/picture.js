// Records a real terminal, in which the scaffold is used and then updated, as docs/terminal.svg.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { homeEnv, platform, registryEnv, root, tool } from "../test/support/machine.js";

const LINES = ["acme greet --help", "acme gret Ada", "acme greet Ada --count two", "acme update"];
const COLUMNS = 80;
const COLOURS = { 31: "#ff7b72", 32: "#7ee787", 33: "#e3b341", 36: "#79c0ff" };
const [CELL, ROW, MARGIN] = [8.4, 18, 16];

async function record(line, env, cwd) {
  let screen = "";
  const decoder = new TextDecoder();
  const closed = Promise.withResolvers();
  const data = (_, bytes) => {
    screen += decoder.decode(bytes, { stream: true });
  };
  await Bun.spawn(["sh", "-c", line], { env, cwd, terminal: { cols: COLUMNS, data, exit: closed.resolve } }).exited;
  await Promise.race([closed.promise, Bun.sleep(500)]);
  // A spinner draws over itself, so what stands after a line's last erasure is what stays.
  const rows = screen.split("\r\n").map((row) => row.split("\r\x1b[K").at(-1));
  return [`\x1b[32m$\x1b[39m \x1b[1m${line}\x1b[22m`, ...rows.slice(0, -1)];
}

function draw(row, index) {
  let [weight, fill] = ["", ""];
  const spans = `0m${row}`.split("\x1b[").map((piece) => {
    const code = Number.parseInt(piece, 10);
    if ([1, 2, 22].includes(code)) weight = { 1: ' font-weight="bold"', 2: ' fill-opacity="0.65"' }[code] ?? "";
    else fill = COLOURS[code] ? ` fill="${COLOURS[code]}"` : "";
    const text = Bun.escapeHTML(piece.slice(piece.indexOf("m") + 1));
    return text && `<tspan${weight}${fill}>${text}</tspan>`;
  });
  return `<text x="${MARGIN}" y="${MARGIN + (index + 0.75) * ROW}" xml:space="preserve">${spans.join("")}</text>`;
}

const home = mkdtempSync(join(tmpdir(), "bootline-picture-"));
try {
  const env = { ...homeEnv(home), ...registryEnv(), TERM: "xterm", PATH: `${home}/.local/bin:${process.env.PATH}` };
  const run = (file, ...words) => execFileSync(file, words, { cwd: home, env, stdio: "pipe" });
  const edit = (file, from, to) =>
    writeFileSync(join(home, file), readFileSync(join(home, file), "utf8").replace(from, to));
  run(tool, "init", "acme");
  run(tool, "release", "acme", "--target", `bun-${platform}`);
  run("sh", "acme/dist/release/latest/download/install.sh");
  edit("acme/package.json", "0.1.0", "0.1.1");
  edit("acme/src/commands/greet.ts", "Hello", "Good day");
  run(tool, "release", "acme", "--target", `bun-${platform}`);

  const rows = [];
  for (const line of LINES) rows.push(...(await record(line, env, home)));
  const [width, height] = [COLUMNS * CELL + 2 * MARGIN, rows.length * ROW + 2 * MARGIN];
  writeFileSync(
    join(root, "docs/terminal.svg"),
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="ui-monospace, Menlo, Consolas, DejaVu Sans Mono, monospace" font-size="14" fill="#e6edf3">
<title>A terminal that shows an app's help, two errors and an update</title>
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.map(draw).join("\n")}
</svg>
`,
  );
} finally {
  rmSync(home, { recursive: true, force: true });
}
