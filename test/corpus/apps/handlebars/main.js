// needs handlebars@4.7.10
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import Handlebars from "handlebars";

const here = dirname(fileURLToPath(import.meta.url));

export default {
  run() {
    for (const name of readdirSync(join(here, "templates")).sort())
      console.log(Handlebars.compile(readFileSync(join(here, "templates", name), "utf8"))({ name: "<Ada>" }));
  },
};
