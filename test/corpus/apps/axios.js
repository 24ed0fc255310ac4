// needs axios@1.22.0
import { once } from "node:events";
import { createServer } from "node:http";
import axios from "axios";

export default {
  async run() {
    const server = createServer((request, response) => request.pipe(response)).listen(0, "127.0.0.1");
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    console.log(JSON.stringify((await axios.post(url, { rows: 2 })).data));
    server.closeAllConnections();
    server.close();
  },
};
