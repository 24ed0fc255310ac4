// Inputs near their limits, and at a tenth of that size. Work that grows linearly takes at most ten times as long.
import { put } from "./apps.js";
import { race } from "./timer.js";
import { at, makeApp, table, timed } from "./workshop.js";

const COMMAND = `export default {
  options: { tag: { type: "string", multiple: true, config: "project" } },
  run() { console.log("went"); },
};`;
const repeat = (count, item) => Array.from({ length: count }, (_, index) => item(index));
const dotenv = (name) => (count) => ({
  words: ["--dotenv", ".env"],
  files: { ".env": repeat(count, (id) => `${name}_${id}=value-${id}`).join("\n") },
});
const INPUTS = [
  ["variables in a `.env`", 5000, dotenv("VARIABLE")],
  ["secret variables", 5000, dotenv("API_TOKEN")],
  ["uses of one option", 50_000, (count) => ({ words: repeat(count, () => "--tag=a") })],
  [
    "items in a config file",
    90_000,
    (count) => ({ files: { "app.config.json": { go: { tag: repeat(count, String) } } } }),
  ],
];

export function limits() {
  const forms = makeApp("limits", { "src/commands/go.ts": COMMAND });
  const names = ["Bun binary", "Node binary"];
  const rows = INPUTS.map(([title, count, make], index) => {
    const cells = names.map((form) => {
      const cases = [count / 10, count].map((size) => {
        const { files = { ".keep": "" }, words = [] } = make(size);
        put(at(`limit-${index}-${size}`), files);
        return timed(forms[form], [["go", ...words], "went"], { cwd: at(`limit-${index}-${size}`) });
      });
      return race(cases, 5, 1)
        .map(({ ms }) => `${ms.toFixed(0)} ms`)
        .join(", ");
    });
    return [`${count.toLocaleString("en")} ${title}`, ...cells];
  });
  table(["With a tenth of the input, and with all", ...names], ...rows);
}
