// needs i18next@27.2.15 i18next-fs-backend@2.7.3
import { join } from "node:path";
import i18next from "i18next";
import Backend from "i18next-fs-backend";

export default {
  async run() {
    const t = await i18next.use(Backend).init({
      lng: "fr",
      showSupportNotice: false,
      backend: { loadPath: join(import.meta.dirname, "locales/{{lng}}/{{ns}}.json") },
    });
    console.log(t("rows", { count: 2 }));
  },
};
