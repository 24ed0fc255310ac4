import { CliError, defineCommand } from "bootline";
import type { App } from "../../api.ts";
import apps from "./index.ts";
import view from "./view.ts";

export default defineCommand({
  description: "Release a new image",
  parent: apps,
  exactlyOne: [["image", "from"]],
  options: {
    image: { type: "string", valueName: "NAME:TAG", description: "The image to run" },
    from: { type: "string", valueName: "APP", description: "Take the image that another app runs" },
    yes: { type: "boolean", short: "y", aliases: ["force"], description: "Do not ask" },
    region: { type: "string", choices: ["eu", "us"], default: "eu", config: "project", section: "Runtime" },
    set: {
      type: "map",
      valueName: "KEY=VALUE",
      config: "project",
      section: "Runtime",
      description: "A variable for the app",
    },
  },
  examples: ["skiff apps deploy --image web:2 --set LEVEL=debug", "skiff apps deploy --from staging --yes"],
  async run({ options, services, invoke, interactive }) {
    const current = await invoke(view);
    const image = options.image ?? (await invoke(view, { options: { app: options.from } })).image;
    const prompts = interactive ? await import("@clack/prompts") : undefined;
    const output = process.stderr;
    if (!options.yes) {
      if (!prompts) throw new CliError("there is no terminal to confirm on", { hint: "Pass --yes.", exitCode: 2 });
      const answer = await prompts.confirm({
        message: `Replace ${current.image} with ${image} in ${current.name}?`,
        output,
      });
      if (answer !== true) throw new CliError("nothing was deployed");
    }
    const spinner = prompts?.spinner({ output });
    spinner?.start("Deploying");
    try {
      const release = { image, region: options.region, env: options.set };
      return await (await services.api).call<App>(`/apps/${encodeURIComponent(current.name)}/releases`, release);
    } finally {
      spinner?.clear();
    }
  },
  print: ({ name, image, release }) => console.log(`Release ${release} of ${name} runs ${image}`),
});
