// needs ejs@7.0.2
import ejs from "ejs";

export default {
  async run() {
    console.log(await ejs.renderFile(`${import.meta.dirname}/views/page.ejs`, { name: "Ada" }));
  },
};
