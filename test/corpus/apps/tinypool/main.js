// needs tinypool@2.2.0
import { Tinypool } from "tinypool";

export default {
  async run() {
    for (const runtime of ["worker_threads", "child_process"]) {
      const pool = new Tinypool({
        filename: new URL("./square.js", import.meta.url).href,
        runtime,
        maxThreads: 1,
        minThreads: 1,
      });
      console.log(await pool.run(7));
      await pool.destroy();
    }
  },
};
