// needs conf@16.0.0
import Conf from "conf";

export default {
  run() {
    const store = new Conf({ cwd: process.cwd(), schema: { mail: { type: "string", format: "email" } } });
    store.set("mail", "a@example.com");
    try {
      store.set("mail", "no");
    } catch (error) {
      console.log(store.get("mail"), error.message);
    }
  },
};
