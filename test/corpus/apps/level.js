// needs classic-level@3.0.0
import { ClassicLevel } from "classic-level";

export default {
  async run() {
    const db = new ClassicLevel("db");
    await db.put("a", "stored");
    console.log(await db.get("a"));
    await db.close();
  },
};
