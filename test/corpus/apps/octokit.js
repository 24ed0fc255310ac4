// needs @octokit/rest@22.0.1
import { once } from "node:events";
import { createServer } from "node:http";
import { Octokit } from "@octokit/rest";

export default {
  async run() {
    const server = createServer((request, response) =>
      response.setHeader("content-type", "application/json").end(JSON.stringify({ path: request.url })),
    ).listen(0, "127.0.0.1");
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    console.log((await new Octokit({ baseUrl: url }).repos.get({ owner: "a", repo: "b" })).data.path);
    server.closeAllConnections();
    server.close();
  },
};
