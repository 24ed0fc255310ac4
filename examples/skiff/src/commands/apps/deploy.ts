import { CliError, defineCommand } from "bootline";
import type { App } from "../../api.ts";
import apps from "./index.ts";
import view from "./view.ts";

export default defineCommand({
  description: "Release a new image",
  effect: "write",
  parent: apps,
  exactlyOne: [["image", "from"]],
  options: {
    image: { type: "string", valueName: "NAME:TAG", description: "The image to run" },
    from: {
      type: "string",
      valueName: "APP",
      description: "Take the image that another app runs",
      complete: async (_prefix, { services }) => (await services.api).appNames(),
    },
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
    if (!options.yes) await confirm(`Replace ${current.image} with ${image} in ${current.name}?`, interactive);
    // With `handleSignals`, the spinner would end the process on Ctrl-C by itself, before any cleanup.
    const spinner = interactive ? (await import("yocto-spinner")).default({ handleSignals: false }) : undefined;
    spinner?.start("Deploying");
    try {
      const release = { image, region: options.region, env: options.set };
      return await (await services.api).call<App>(`/apps/${encodeURIComponent(current.name)}/releases`, release);
    } finally {
      spinner?.stop();
    }
  },
  print: ({ name, image, release }) => console.log(`Release ${release} of ${name} runs ${image}`),
});

async function confirm(message: string, interactive: boolean): Promise<void> {
  if (!interactive)
    throw new CliError("there is no terminal to confirm on", {
      hint: "Pass --yes.",
      code: "confirmation_required",
      exitCode: 2,
    });
  const prompts = await import("@clack/prompts");
  const answer = await prompts.confirm({ message, output: process.stderr });
  if (answer !== true) throw new CliError("nothing was deployed", { exitCode: prompts.isCancel(answer) ? 130 : 1 });
}
