// needs @resvg/resvg-wasm@2.6.2
import { readFileSync } from "node:fs";
import { initWasm, Resvg } from "@resvg/resvg-wasm";

export default {
  async run() {
    await initWasm(readFileSync(new URL(import.meta.resolve("@resvg/resvg-wasm/index_bg.wasm"))));
    console.log(
      new Resvg(
        '<svg xmlns="http://www.w3.org/2000/svg" width="2" height="1"><rect width="1" height="1" fill="red"/></svg>',
      )
        .render()
        .pixels.join(),
    );
  },
};
