// needs dayjs@1.11.23
import dayjs from "dayjs";

export default {
  async run() {
    for (const locale of "fr ja".split(" ")) {
      await import(`dayjs/locale/${locale}.js`);
      console.log(dayjs("2020-02-03").locale(locale).format("dddd MMMM"));
    }
  },
};
