// needs @electric-sql/pglite@0.6.3
import { PGlite } from "@electric-sql/pglite";
import { citext } from "@electric-sql/pglite/contrib/citext";

export default {
  async run() {
    const db = new PGlite({ extensions: { citext } });
    await db.exec("create extension citext");
    console.log(JSON.stringify((await db.query("select 'A'::citext = 'a' as same")).rows));
    await db.close();
  },
};
