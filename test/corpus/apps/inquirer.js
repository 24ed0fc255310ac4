// needs @inquirer/prompts@10.0.1
import { PassThrough } from "node:stream";
import { select } from "@inquirer/prompts";

export default {
  async run() {
    const [input, output] = [new PassThrough(), new PassThrough()];
    output.once("data", () => setTimeout(() => input.write("\x1b[B\r"), 100));
    console.log(await select({ message: "Which?", choices: ["first", "second"] }, { input, output }));
  },
};
