// needs tiktoken@1.0.22
import { get_encoding } from "tiktoken";

export default {
  run() {
    console.log(get_encoding("gpt2").encode("hello world").join());
  },
};
