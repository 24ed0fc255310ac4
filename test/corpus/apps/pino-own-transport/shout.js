import { writeSync } from "node:fs";
import build from "pino-abstract-transport";

export default () =>
  build(async (records) => {
    for await (const { msg } of records) writeSync(1, `${msg.toUpperCase()}\n`);
  });
