// needs pino@10.4.0 pino-pretty@13.2.0
import pino from "pino";

export default {
  run() {
    const transport = { target: "pino-pretty", options: { colorize: false, ignore: "pid,hostname,time" } };
    pino({ transport }).info({ rows: 2 }, "pretty");
  },
};
