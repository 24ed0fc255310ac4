// needs workerpool@10.0.3
import { join } from "node:path";
import workerpool from "workerpool";

export default {
  async run() {
    for (const workerType of ["thread", "process"]) {
      const pool = workerpool.pool(join(import.meta.dirname, "worker.js"), { workerType });
      console.log(await pool.exec("square", [7]));
      await pool.terminate();
    }
  },
};
