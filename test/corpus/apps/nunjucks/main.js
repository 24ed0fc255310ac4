// needs nunjucks@3.2.4
import { join } from "node:path";
import nunjucks from "nunjucks";

export default {
  run() {
    console.log(nunjucks.configure(join(import.meta.dirname, "views")).render("page.njk", { name: "Ada" }));
  },
};
