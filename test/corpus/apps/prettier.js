// needs prettier@3.10.3
import { format } from "prettier";

export default {
  async run() {
    console.log(
      await format("let a:number=1", { parser: "typescript" }),
      await format("a:   [1]", { filepath: "a.yaml" }),
    );
  },
};
