// needs @lydell/node-pty@1.1.0
import { spawn } from "@lydell/node-pty";

export default {
  async run() {
    const child = spawn("sh", ["-c", "sleep 0.3; test -t 1 && echo terminal; sleep 0.3"]);
    let shown = "";
    child.onData((text) => (shown += text));
    const { exitCode } = await new Promise((done) => child.onExit(done));
    console.log(shown.trim(), exitCode);
  },
};
