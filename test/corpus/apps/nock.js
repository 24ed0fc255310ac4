// needs nock@15.0.7
// differs on Bun: a patch on net.Socket's connect
import { once } from "node:events";
import { createServer } from "node:http";
import nock from "nock";

export default {
  async run() {
    // On Bun the request gets past nock, so it needs a server of the case's own to land on.
    const server = createServer((_, response) => response.end("real")).listen(0, "127.0.0.1");
    await once(server, "listening");
    const origin = `http://127.0.0.1:${server.address().port}`;
    nock(origin).get("/").reply(200, "mocked");
    console.log(await (await fetch(origin)).text());
    server.close();
  },
};
