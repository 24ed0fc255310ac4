// needs fastify@5.12.10 @fastify/autoload@6.5.0
import { join } from "node:path";
import autoload from "@fastify/autoload";
import fastify from "fastify";

export default {
  async run() {
    const app = fastify().register(autoload, { dir: join(import.meta.dirname, "routes") });
    console.log((await app.inject("/ping")).body);
  },
};
