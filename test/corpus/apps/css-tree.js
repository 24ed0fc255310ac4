// needs css-tree@3.2.1
import { generate, lexer, parse } from "css-tree";

export default {
  run() {
    console.log(generate(parse("a { color : red }")), lexer.matchProperty("color", "nope").error.name);
  },
};
