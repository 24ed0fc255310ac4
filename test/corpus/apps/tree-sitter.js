// needs web-tree-sitter@0.27.2 tree-sitter-json@0.24.8
import { fileURLToPath } from "node:url";
import { Language, Parser } from "web-tree-sitter";

export default {
  async run() {
    await Parser.init();
    const json = await Language.load(fileURLToPath(import.meta.resolve("tree-sitter-json/tree-sitter-json.wasm")));
    console.log(new Parser().setLanguage(json).parse("[1]").rootNode.toString());
  },
};
