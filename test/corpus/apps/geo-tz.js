// needs geo-tz@8.1.10
import { find } from "geo-tz";

export default {
  run() {
    console.log(find(59.33, 18.07).join());
  },
};
