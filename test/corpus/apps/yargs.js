// needs yargs@18.2.1
import yargs from "yargs";

export default {
  async run() {
    console.log(
      await yargs([]).locale("de").scriptName("tool").option("size", { type: "number", demandOption: true }).getHelp(),
    );
  },
};
