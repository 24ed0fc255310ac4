// needs @aws-sdk/client-s3@3.1194.0
import { once } from "node:events";
import { createServer } from "node:http";
import { ListBucketsCommand, S3Client } from "@aws-sdk/client-s3";

export default {
  async run() {
    const server = createServer((_, response) =>
      response.end(
        "<ListAllMyBucketsResult><Buckets><Bucket><Name>logs</Name></Bucket></Buckets></ListAllMyBucketsResult>",
      ),
    ).listen(0, "127.0.0.1");
    await once(server, "listening");
    const url = `http://127.0.0.1:${server.address().port}`;
    const client = new S3Client({
      endpoint: url,
      region: "eu-west-1",
      credentials: { accessKeyId: "a", secretAccessKey: "b" },
    });
    console.log((await client.send(new ListBucketsCommand({}))).Buckets[0].Name);
    server.closeAllConnections();
    server.close();
  },
};
