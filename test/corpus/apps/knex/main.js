// needs knex@3.3.0 better-sqlite3@13.2.0
import { join } from "node:path";
import knex from "knex";
import { seen } from "./seen.js";

export default {
  async run() {
    const db = knex({ client: "better-sqlite3", connection: { filename: ":memory:" }, useNullAsDefault: true });
    await db.migrate.latest({ directory: join(import.meta.dirname, "migrations") });
    await db("people").insert({ name: "Ada" });
    console.log(JSON.stringify(await db("people")), seen.join());
    await db.destroy();
  },
};
