// needs sql.js@1.17.0
import initialize from "sql.js";

export default {
  async run() {
    console.log(JSON.stringify(new (await initialize()).Database().exec("select 6 * 7 as answer")));
  },
};
