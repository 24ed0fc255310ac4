// needs execa@10.2.1
import { execa, execaNode } from "execa";

export default {
  async run() {
    const child = execaNode(new URL("./child.js", import.meta.url), ["a b"]);
    console.log(await child.getOneMessage());
    await child;
    console.log((await execa(process.execPath, ["-p", "6 * 7"], { extendEnv: false })).stdout);
  },
};
