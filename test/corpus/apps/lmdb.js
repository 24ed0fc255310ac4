// needs lmdb@3.5.9
import { rmSync } from "node:fs";
import { open } from "lmdb";

export default {
  async run() {
    const db = open("db");
    await db.put("a", { rows: 2 });
    console.log(db.get("a").rows);
    await db.close();
    // The lock file holds addresses in memory, which differ by runtime.
    rmSync("db/lock.mdb");
  },
};
