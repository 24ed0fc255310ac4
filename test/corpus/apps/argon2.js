// needs @node-rs/argon2@2.2.2
import { hashRawSync } from "@node-rs/argon2";

export default {
  run() {
    console.log(hashRawSync("password", { salt: Buffer.from("0123456789abcdef") }).toString("hex"));
  },
};
