import { defineCli } from "bootline";

export default defineCli({
  options: {
    zone: {
      type: "string",
      short: "z",
      env: "WHEN_ZONE",
      config: "project",
      description: "A time zone, such as Europe/Paris; this machine's if not given",
      parse: (timeZone) => new Intl.DateTimeFormat("en", { timeZone }).resolvedOptions().timeZone,
      complete: () => Intl.supportedValuesOf("timeZone"),
    },
  },
  builtins: ["completion", "doctor", "logs", "plugins", "update"],
});
