// needs listr2@12.1.0
import { Listr } from "listr2";

export default {
  async run() {
    const tasks = new Listr([{ title: "Count", task: (state) => Object.assign(state, { count: 3 }) }], {
      renderer: "verbose",
    });
    console.log((await tasks.run()).count);
  },
};
