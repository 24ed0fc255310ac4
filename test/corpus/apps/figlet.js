// needs figlet@1.13.0
import figlet from "figlet";

export default {
  async run() {
    console.log(figlet.textSync("Hi", { font: "Slant" }), await figlet.text("Yo", { font: "Doom" }));
  },
};
