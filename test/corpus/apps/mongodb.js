// needs mongodb@7.10.1
import { BSON, MongoClient } from "mongodb";

export default {
  async run() {
    console.log(BSON.serialize({ rows: 2 }).toString("hex"));
    const client = new MongoClient("mongodb://127.0.0.1:1/?compressors=zlib", { serverSelectionTimeoutMS: 50 });
    await client.connect().catch((error) => console.log(error.name));
  },
};
