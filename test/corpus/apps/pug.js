// needs pug@3.0.4 jstransformer-markdown-it@3.0.0
import pug from "pug";

export default {
  run() {
    console.log(pug.render("p= name\n:markdown-it\n  *hi*", { name: "Ada" }));
  },
};
