// needs log4js@6.9.1
import log4js from "log4js";

export default {
  run() {
    log4js.configure({
      appenders: {
        out: { type: "stdout", layout: { type: "pattern", pattern: "%p %m" } },
        only: { type: "logLevelFilter", appender: "out", level: "warn" },
      },
      categories: { default: { appenders: ["only"], level: "info" } },
    });
    log4js.getLogger().info("dropped");
    log4js.getLogger().warn("kept");
  },
};
