// needs @swc/core@1.16.31
import { transformSync } from "@swc/core";

export default {
  run() {
    console.log(transformSync("let a: number = 1", { jsc: { parser: { syntax: "typescript" } } }).code);
  },
};
