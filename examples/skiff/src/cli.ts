import { defineCli } from "bootline";

export default defineCli({
  builtins: ["completion", "config", "doctor"],
  // The host gets the token, so neither a project's config file nor its .env may choose it.
  env: { workspace: ["SKIFF_APP"] },
  options: {
    host: {
      type: "string",
      env: "SKIFF_HOST",
      config: "user",
      default: "http://127.0.0.1:8787",
      valueName: "URL",
      description: "The API",
    },
  },
  services: {
    async api({ options, paths, log, signal }) {
      const { Api, readToken } = await import("./api.ts");
      const token = readToken(paths.config);
      log.mask(token);
      return new Api(options.host, token, signal);
    },
  },
});
