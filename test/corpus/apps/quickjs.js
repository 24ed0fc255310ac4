// needs quickjs-emscripten@0.32.0
import { getQuickJS } from "quickjs-emscripten";

export default {
  async run() {
    console.log((await getQuickJS()).evalCode("[1, 2].map((n) => n * 21).join()"));
  },
};
