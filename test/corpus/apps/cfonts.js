// needs cfonts@3.3.1
import cfonts from "cfonts";

export default {
  run() {
    console.log(cfonts.render("Hi", { font: "tiny", colors: ["system"] }).array.join("\n"));
  },
};
