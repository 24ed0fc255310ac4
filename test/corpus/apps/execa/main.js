// needs execa@10.2.1
import { fileURLToPath } from "node:url";
import { execa, execaNode } from "execa";

export default {
  async run() {
    console.log((await execa(process.execPath, [fileURLToPath(new URL("./child.js", import.meta.url)), "a b"])).stdout);
    console.log((await execa(process.execPath, ["-p", "6 * 7"], { extendEnv: false })).stdout);
    const { ipcOutput } = await execaNode(new URL("./sender.js", import.meta.url));
    console.log(ipcOutput.join());
  },
};
