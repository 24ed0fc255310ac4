// needs ws@8.23.4
import { once } from "node:events";
import { WebSocket, WebSocketServer } from "ws";

export default {
  async run() {
    const server = new WebSocketServer({ port: 0, host: "127.0.0.1" }).on("connection", (peer) => peer.send("welcome"));
    await once(server, "listening");
    const client = new WebSocket(`ws://127.0.0.1:${server.address().port}`);
    console.log(String((await once(client, "message"))[0]));
    client.close();
    server.close();
  },
};
