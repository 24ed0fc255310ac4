// needs synckit@0.12.3
import { fileURLToPath } from "node:url";
import { createSyncFn } from "synckit";

export default {
  run() {
    console.log(createSyncFn(fileURLToPath(new URL("./worker.js", import.meta.url)))(7));
  },
};
