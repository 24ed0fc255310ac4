import { seen } from "../seen.js";

export function up(db) {
  seen.push("people");
  return db.schema.createTable("people", (table) => table.string("name"));
}

export const down = (db) => db.schema.dropTable("people");
