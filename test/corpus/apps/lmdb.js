// needs lmdb@3.5.9
import { open } from "lmdb";

export default {
  async run() {
    const db = open("db");
    await db.put("a", { rows: 2 });
    console.log(db.get("a").rows);
    await db.close();
  },
};
