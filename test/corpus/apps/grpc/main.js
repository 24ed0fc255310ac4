// needs @grpc/grpc-js@1.14.7 @grpc/proto-loader@0.8.1
import { join } from "node:path";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import { loadSync } from "@grpc/proto-loader";

export default {
  async run() {
    const { Echo } = grpc.loadPackageDefinition(loadSync(join(import.meta.dirname, "echo.proto")));
    const server = new grpc.Server();
    server.addService(Echo.service, { say: ({ request }, done) => done(null, { text: `${request.text}!` }) });
    const port = await promisify(server.bindAsync).call(server, "127.0.0.1:0", grpc.ServerCredentials.createInsecure());
    const client = new Echo(`127.0.0.1:${port}`, grpc.credentials.createInsecure());
    console.log((await promisify(client.say).call(client, { text: "hi" })).text);
    client.close();
    server.forceShutdown();
  },
};
