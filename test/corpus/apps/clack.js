// needs @clack/prompts@1.9.0
import { PassThrough } from "node:stream";
import { text } from "@clack/prompts";

export default {
  async run() {
    const input = new PassThrough();
    const answer = text({ message: "Name?", input, output: new PassThrough() });
    input.write("Ada\r");
    console.log(await answer);
  },
};
