// needs @libsql/client@0.18.0
import { createClient } from "@libsql/client";

export default {
  async run() {
    console.log((await createClient({ url: ":memory:" }).execute("select 6 * 7 as answer")).rows[0].answer);
  },
};
