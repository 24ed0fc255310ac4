import { fork } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { root } from "./machine.js";
import { succeed } from "./process.js";

/** Starts verdaccio on loopback, with no way out to another registry. */
export async function startRegistry(box) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const address = `127.0.0.1:${probe.address().port}`;
  await once(probe.close(), "close");

  const config = {
    storage: "storage",
    max_body_size: "500mb",
    packages: { "**": { access: "$all", publish: "$all" } },
    log: { type: "stdout", level: "fatal" },
  };
  const file = join(box.write({ "config.yaml": config }, "registry"), "config.yaml");
  const server = fork(join(root, "node_modules/verdaccio/bin/verdaccio"), ["-c", file, "-l", address], {
    env: box.env,
    execArgv: [],
    stdio: "ignore",
  });
  await once(server, "message");

  const npmrc = `registry=http://${address}/\n//${address}/:_authToken=anything\n`;
  const env = { NPM_CONFIG_REGISTRY: undefined, npm_config_cache: box.path("npm-cache") };
  box.write({ ".npmrc": npmrc }, "home");
  return {
    npmrc,
    env,
    publish: (folder) => succeed(box.npm(["publish", "--ignore-scripts"], { cwd: folder, env })),
    stop: () => once(server.kill() && server, "exit"),
  };
}
