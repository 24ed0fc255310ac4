// needs node-fetch@3.3.2
import { once } from "node:events";
import { Agent, createServer } from "node:http";
import fetch from "node-fetch";

export default {
  async run() {
    const server = createServer((_, response) => response.end("x".repeat(100))).listen(0, "127.0.0.1");
    await once(server, "listening");
    const agent = () => {
      console.log("the agent is asked");
      return new Agent();
    };
    const response = await fetch(`http://127.0.0.1:${server.address().port}`, { agent, size: 10 });
    console.log(await response.text().catch((error) => error.type));
    server.close();
  },
};
