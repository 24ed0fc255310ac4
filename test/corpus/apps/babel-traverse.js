// needs @babel/traverse@7.28.5 @babel/parser@7.28.5
import { parse } from "@babel/parser";
import traverse from "@babel/traverse";

export default {
  run() {
    traverse.default(parse("a + b"), { Identifier: ({ node }) => console.log(node.name) });
  },
};
