// needs undici@7.30.4
import { MockAgent, request } from "undici";

export default {
  async run() {
    const dispatcher = new MockAgent();
    dispatcher.disableNetConnect();
    dispatcher.get("http://127.0.0.1:1").intercept({ path: "/" }).reply(201, "mocked");
    const { statusCode, body } = await request("http://127.0.0.1:1/", { dispatcher });
    console.log(statusCode, await body.text());
  },
};
