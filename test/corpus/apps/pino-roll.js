// needs pino@10.4.0 pino-roll@4.0.0
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import pino from "pino";

export default {
  async run() {
    const transport = pino.transport({ target: "pino-roll", options: { file: "logs/app", mkdir: true } });
    // The worker alone does not keep the process alive.
    const alive = setInterval(() => {}, 1000);
    await once(transport, "ready");
    pino({ base: null, timestamp: false }, transport).info("rolled");
    transport.end();
    await once(transport, "close");
    clearInterval(alive);
    console.log(readFileSync(`logs/${readdirSync("logs")[0]}`, "utf8"));
  },
};
