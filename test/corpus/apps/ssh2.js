// needs ssh2@1.17.0
import ssh2 from "ssh2";

export default {
  run() {
    const { utils } = ssh2;
    console.log(utils.parseKey(utils.generateKeyPairSync("ecdsa", { bits: 256 }).public).type);
  },
};
