// needs nock@15.0.7
// differs on Bun: a patch on net.Socket's connect
import nock from "nock";

export default {
  async run() {
    nock("http://127.0.0.1:2020").get("/").reply(200, "mocked");
    console.log(await (await fetch("http://127.0.0.1:2020/")).text());
  },
};
