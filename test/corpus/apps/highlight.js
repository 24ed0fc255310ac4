// needs cli-highlight@2.1.11
import { highlight, listLanguages } from "cli-highlight";

export default {
  run() {
    console.log(
      highlight("select 1", { language: "sql", theme: { keyword: (word) => word.toUpperCase() } }),
      listLanguages().length,
    );
  },
};
