// Compiled, never run. Each @ts-expect-error fails the check if its line compiles.
import {
  CliError,
  type CommandContext,
  defineCli,
  defineCommand,
  type OptionDefinition,
  type RunContext,
} from "bootline";
import { runCommand } from "bootline/testing";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Equal<Actual, Expected> extends true ? [] : [never]
) => void;

const nameOf = ({ command }: CommandContext): string => command;

const cli = defineCli({
  options: {
    token: { type: "string", default: "", config: "user" },
    org: { type: "string", complete: (_, { options }) => [String(options.token)] },
  },
  services: {
    api: async ({ options, signal }) => ({ size: options.token.length, signal }),
    clock: () => new Date(),
    name: nameOf,
  },
  hooks: {
    before: ({ services }) => exactly<Date>()(services.clock),
    after: nameOf,
    error: (error, { services }) =>
      error instanceof CliError && error.code === "late" ? new CliError(services.clock.toISOString()) : undefined,
  },
});

declare module "bootline" {
  interface Register {
    cli: typeof cli;
  }
}

const db = defineCommand({ sharedOptions: { url: { type: "string", default: "local" } } });
const table = defineCommand({
  parent: db,
  sharedOptions: { limit: { type: "integer" } },
  run: ({ options }) => exactly<number | undefined>()(options.limit),
});
const plan = defineCommand({
  parent: table,
  args: { name: { type: "string", required: true } },
  options: { dryRun: { type: "boolean" }, site: { type: "string", parse: (text) => new URL(text) } },
  run({ options }) {
    exactly<string>()(options.url);
    exactly<number | undefined>()(options.limit);
    return { steps: 3 };
  },
});
const tail = defineCommand({
  async *run() {
    yield 1;
  },
  async print(items) {
    for await (const item of items) exactly<number>()(item);
  },
});

const deploy = defineCommand({
  exactlyOne: [["image", "token"]],
  options: {
    image: { type: "string", aliases: ["tag"], deprecated: "No." },
    level: { type: "count", short: "v" },
    set: { type: "map", valueName: "KEY=VALUE", section: "Runtime" },
    sizes: { type: "map", parse: (text) => text.length },
    paint: { type: "string", choices: ["always", "never"], implied: "always" },
  },
  async run({ options, services, invoke, interactive, log }) {
    exactly<number>()(options.level);
    exactly<Record<string, string>>()(options.set);
    exactly<Record<string, number>>()(options.sizes);
    exactly<"always" | "never" | undefined>()(options.paint);
    exactly<number>()((await services.api).size);
    exactly<boolean>()(interactive);
    log.mask(options.image);
    exactly<number>()(
      (await invoke(plan, { args: { name: "a" }, options: { site: "https://a.test", url: "b" } })).steps,
    );
    for await (const item of await invoke(tail)) exactly<number>()(item);
    // @ts-expect-error: a required argument
    await invoke(plan);
    // @ts-expect-error: a misspelt option
    await invoke(plan, { args: { name: "a" }, options: { dryrun: true } });
    // @ts-expect-error: a value of another type
    await invoke(plan, { args: { name: "a" }, options: { dryRun: "yes" } });
    // @ts-expect-error: it has no options
    await invoke(tail, { options: { a: 1 } });
    // @ts-expect-error: no such service
    services.apii;
    // @ts-expect-error: it is not below db
    options.url;
    return 1;
  },
});

export const asHelper = ({ services }: RunContext): Date => services.clock;
defineCommand({ options: { a: { type: "count" } }, run: (context) => asHelper(context) });

// @ts-expect-error: not an option
defineCommand({ options: { a: { type: "string" } }, exactlyOne: [["a", "b"]], run() {} });
// @ts-expect-error: an argument cannot be counted
defineCommand({ args: { a: { type: "count" } }, run() {} });
// @ts-expect-error: an implied value of another type
defineCommand({ options: { a: { type: "integer", implied: "1" } }, run() {} });
// @ts-expect-error: a misspelt key
defineCommand({ sharedOptions: { a: { type: "string", cofig: "user" } } });
// @ts-expect-error: not a factory
defineCli({ services: { api: 1 } });

exactly<number | undefined>()((await runCommand(deploy, { cli, services: { clock: new Date(0) } })).result);
exactly<number[] | undefined>()((await runCommand(tail)).result);
await runCommand(plan, { cli, services: { api: { size: 1, signal: AbortSignal.abort() }, clock: () => new Date() } });
// @ts-expect-error: a stand-in of another type
await runCommand(deploy, { cli, services: { clock: 5 } });

const zone = { type: "string", complete: (prefix, { app }) => [prefix, app.name] } satisfies OptionDefinition;
export const short: OptionDefinition = { type: "string", complete: (prefix) => [prefix] };

const remove = defineCommand({
  effect: "destructive",
  parent: db,
  args: {
    site: {
      type: "string",
      required: true,
      complete: async (prefix, { args, options, services }) => {
        exactly<string | undefined>()(args.site);
        exactly<"eu" | "us" | undefined>()(options.region);
        exactly<string | undefined>()(options.url);
        exactly<string | undefined>()(options.token);
        // @ts-expect-error: a misspelt option
        options.regoin;
        return [prefix, String((await services.api).size)];
      },
    },
  },
  options: {
    zone,
    region: { type: "string", choices: ["eu", "us"], default: "eu" },
    size: { type: "string", parse: (text) => text.length },
    host: {
      type: "string",
      multiple: true,
      complete(_prefix, { options }) {
        exactly<string[] | undefined>()(options.host);
        exactly<"eu" | "us" | undefined>()(options.region);
        exactly<unknown>()(options.size);
        return [];
      },
    },
  },
  run({ app, args, options }) {
    exactly<string>()(args.site);
    exactly<string[]>()(options.host);
    exactly<number | undefined>()(options.size);
    throw new CliError(app.version, { code: "in_use", details: { by: ["blog"] } });
  },
});
await runCommand(remove, { cli, cwd: ".", interactive: true });
defineCommand({
  sharedOptions: { site: { type: "string", complete: (_, { services }) => [services.clock.toISOString()] } },
});
// @ts-expect-error: not an effect
defineCommand({ effect: "delete", run() {} });
// @ts-expect-error: not an error
defineCli({ hooks: { error: () => 4 } });
