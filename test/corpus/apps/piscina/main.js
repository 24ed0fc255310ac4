// needs piscina@5.4.0
import { Piscina } from "piscina";

export default {
  async run() {
    const pool = new Piscina({ filename: new URL("./square.js", import.meta.url).href });
    console.log(await pool.run(7));
    await pool.destroy();
  },
};
