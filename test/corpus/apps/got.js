// needs got@16.3.2
import { once } from "node:events";
import { createServer } from "node:http";
import got from "got";

export default {
  async run() {
    const server = createServer((request, response) => response.end(JSON.stringify({ path: request.url }))).listen(
      0,
      "127.0.0.1",
    );
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    console.log((await got(`${url}/rows`, { searchParams: { page: 2 } }).json()).path);
    server.closeAllConnections();
    server.close();
  },
};
