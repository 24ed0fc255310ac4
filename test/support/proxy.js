import { once } from "node:events";
import { readFileSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { connect } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { succeed } from "./process.js";

/** Makes a self-signed certificate for loopback and releases.invalid, in the box's `cwd/cert`. */
export async function makeCertificate(box) {
  const names = "subjectAltName=IP:127.0.0.1,DNS:releases.invalid";
  await succeed(
    box.exec(
      "openssl",
      `req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=test -addext ${names}`.split(" "),
    ),
  );
  const [key, cert] = ["key", "cert"].map((name) => readFileSync(join(box.cwd, name)));
  return { key, cert };
}

/** Whatever it is asked for, this proxy connects to the test's own server. A plain request gets its own address back. */
export async function startProxy(server, tls) {
  const tunnels = [];
  const proxy = (tls ? https : http)
    .createServer(tls ?? {}, (request, response) => response.end(`proxied ${request.url}`))
    .on("connect", (request, socket) => {
      tunnels.push(request.url);
      const upstream = connect(server.address().port, "127.0.0.1", () => socket.write("HTTP/1.1 200 OK\r\n\r\n"));
      socket
        .on("error", () => {})
        .pipe(upstream.on("error", () => {}))
        .pipe(socket);
    });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  return { proxy, tunnels };
}
