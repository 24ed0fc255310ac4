// needs jest-worker@30.5.1
import { createRequire } from "node:module";
import { Worker } from "jest-worker";

export default {
  async run() {
    const farm = new Worker(createRequire(import.meta.url).resolve("./jobs.cjs"), { numWorkers: 1 });
    console.log(await farm.square(7));
    await farm.end();
  },
};
