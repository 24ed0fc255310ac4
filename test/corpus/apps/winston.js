// needs winston@3.19.0
import winston from "winston";

export default {
  run() {
    const { combine, splat, simple } = winston.format;
    winston
      .createLogger({ format: combine(splat(), simple()), transports: [new winston.transports.Console()] })
      .info("%d rows", 2);
  },
};
