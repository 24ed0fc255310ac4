// needs express@5.3.0 ejs@7.0.2
import { once } from "node:events";
import { join } from "node:path";
import express from "express";

export default {
  async run() {
    const app = express()
      .set("views", join(import.meta.dirname, "views"))
      .set("view engine", "ejs");
    const server = app.get("/", (_, response) => response.render("page", { name: "Ada" })).listen(0, "127.0.0.1");
    await once(server, "listening");
    console.log(await (await fetch(`http://127.0.0.1:${server.address().port}`)).text());
    server.closeAllConnections();
    server.close();
  },
};
