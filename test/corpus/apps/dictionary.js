// needs dictionary-en@4.0.0 nspell@2.1.5
import dictionary from "dictionary-en";
import nspell from "nspell";

export default {
  run() {
    console.log(nspell(dictionary).suggest("colr").join());
  },
};
