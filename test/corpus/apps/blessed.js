// needs blessed@0.1.81
import { PassThrough } from "node:stream";
import blessed from "blessed";

export default {
  run() {
    const screen = blessed.screen({
      input: new PassThrough(),
      output: Object.assign(new PassThrough(), { columns: 20, rows: 3 }),
      terminal: "xterm",
      warnings: false,
    });
    blessed.box({ parent: screen, content: "hello", border: "line" });
    screen.render();
    console.log(screen.lines.map((line) => line.map(([, cell]) => cell).join("")).join("\n"));
    screen.destroy();
  },
};
