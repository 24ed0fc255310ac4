// needs pino@10.4.0 pino-abstract-transport@3.0.0
import { fileURLToPath } from "node:url";
import pino from "pino";

export default {
  run() {
    pino({ transport: { target: fileURLToPath(new URL("./shout.js", import.meta.url)) } }).info("quiet");
  },
};
