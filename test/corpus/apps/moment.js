// needs moment@2.31.0
import moment from "moment";

export default {
  run() {
    console.log(moment("2020-02-03").locale("de").format("LL"));
  },
};
