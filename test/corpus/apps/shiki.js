// needs shiki@4.6.1
import { codeToHtml } from "shiki";

export default {
  async run() {
    console.log(await codeToHtml("let a = 1", { lang: "rust", theme: "nord" }));
  },
};
