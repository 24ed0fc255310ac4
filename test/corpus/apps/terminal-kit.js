// needs terminal-kit@3.1.4
import kit from "terminal-kit";

export default {
  run() {
    const term = kit.createTerminal({ generic: "xterm", appId: "xterm", isTTY: true });
    console.log(JSON.stringify(term.str.bold.red("alert")), kit.stringWidth("日本"));
  },
};
