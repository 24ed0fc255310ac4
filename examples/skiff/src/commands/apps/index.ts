import { defineCommand } from "bootline";

export default defineCommand({
  description: "Work with your apps",
  section: "Core",
  sharedOptions: {
    app: {
      type: "string",
      short: "a",
      env: "SKIFF_APP",
      config: "project",
      default: "web",
      description: "The app's name",
      complete: async (_prefix, { services }) => (await services.api).appNames(),
    },
  },
});
