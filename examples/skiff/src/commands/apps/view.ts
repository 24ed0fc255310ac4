import { defineCommand } from "bootline";
import type { App } from "../../api.ts";
import apps from "./index.ts";

export default defineCommand({
  description: "Show an app",
  effect: "read",
  parent: apps,
  run: async ({ options, services }) => (await services.api).call<App>(`/apps/${encodeURIComponent(options.app)}`),
  print: ({ name, image, region, release }) => console.log(`${name} runs ${image} in ${region}, as release ${release}`),
});
