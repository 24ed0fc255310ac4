// needs esbuild@0.28.2
import { transform, transformSync } from "esbuild";

export default {
  async run() {
    console.log(
      (await transform("let a: number = 1", { loader: "ts" })).code,
      transformSync("a ?? b", { target: "es2015" }).code,
    );
  },
};
