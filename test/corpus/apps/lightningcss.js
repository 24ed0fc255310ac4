// needs lightningcss@1.33.0
import { transform } from "lightningcss";

export default {
  run() {
    console.log(String(transform({ filename: "a.css", code: Buffer.from("a { color: #ff0000 }"), minify: true }).code));
  },
};
