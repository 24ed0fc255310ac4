import { createHash } from "node:crypto";
import { once } from "node:events";
import { createReadStream, existsSync, readFileSync, statSync } from "node:fs";
import * as http from "node:http";
import * as https from "node:https";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { create } from "tar";
import { onTestFinished } from "vitest";
import { platform } from "./machine.js";

/**
 * Serves a folder on loopback, with ranges, until the test ends. `intercept` returns true for a request that it has
 * answered. `sent` counts the bytes that went out.
 */
export async function serve(folder, intercept = () => false, tls = undefined) {
  const requests = [];
  const sockets = [];
  const server = (tls ? https : http).createServer(tls ?? {}, (request, response) => {
    const file = join(folder, new URL(request.url, "http://host").pathname);
    requests.push(request.url);
    if (!intercept(request, response, file)) sendFile(request, response, file);
  });
  await once(server.on("connection", (socket) => sockets.push(socket)).listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const sent = () => sockets.reduce((sum, socket) => sum + socket.bytesWritten, 0);
  return { server, requests, sent, url: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}` };
}

export function rangeOf({ headers }) {
  const [, start, end] = /^bytes=(\d+)-(\d+)$/.exec(headers.range ?? "") ?? [];
  return start && { start: Number(start), end: Number(end) };
}

function sendFile(request, response, file) {
  if (!existsSync(file)) return response.writeHead(404).end();
  const range = rangeOf(request);
  if (range) response.writeHead(206, { "content-range": `bytes ${range.start}-${range.end}/${statSync(file).size}` });
  pipeline(createReadStream(file, range), response, () => {});
}

/** The ways in which a download goes wrong: what the server does, and what the error must say. */
export const FAULTS = {
  "a 404": [(_, response) => response.writeHead(404).end(), /404/],
  "a 403": [(_, response) => response.writeHead(403).end(), /403/],
  "a 429": [(_, response) => response.writeHead(429, { "retry-after": "0" }).end(), /429/],
  "a web page": [(_, response) => response.end("<html>Please sign in</html>"), /sign-in page/],
  "a cut archive": [
    archive((bytes, response) =>
      response
        .writeHead(200, { "content-length": bytes.length })
        .write(bytes.subarray(0, 20), () => response.destroy()),
    ),
    /cannot download/,
  ],
  "a changed archive": [archive((bytes, response) => response.end(bytes.fill(0, 30, 40))), /checksum/],
};

function archive(answer) {
  return (request, response, file) => {
    if (request.url.endsWith(".tar.gz")) answer(readFileSync(file), response);
    return request.url.endsWith(".tar.gz");
  };
}

/** Adds a small release to the box's `release` folder. Its "binaries" are scripts that print their version or words. */
export function fakeRelease(box, version, { targets = [`bun-${platform}`, `node-${platform}`], script, extra } = {}) {
  const folder = box.folder(`release/download/v${version}`);
  const assets = {};
  for (const target of targets) {
    const acme =
      script ?? `#!/bin/sh\nif [ "$1" = --version ]; then echo ${version}; else echo ${version} ${target} "$@"; fi`;
    const file = `acme-${target}.tar.gz`;
    create({ sync: true, gzip: true, cwd: box.write({ acme }, "staged"), file: join(folder, file) }, ["acme"]);
    const bytes = readFileSync(join(folder, file));
    assets[target] = { file, sha256: createHash("sha256").update(bytes).digest("hex"), size: bytes.length };
  }
  const SHA256SUMS = Object.values(assets)
    .map(({ sha256, file }) => `${sha256}  ${file}\n`)
    .join("");
  const files = { SHA256SUMS, "release.json": { format: 1, name: "acme", version, assets, ...extra } };
  for (const part of [`download/v${version}`, "latest/download"]) box.write(files, `release/${part}`);
  return box.path("release");
}
