// Compiled, never run. Each @ts-expect-error fails the check if its line compiles.
import { CliError, defineCli, defineCommand, readAsset, run } from "bootline";
import { runCli } from "bootline/testing";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function exactly<Expected>(): <Actual>(
  value: Actual,
  ...wrong: Equal<Actual, Expected> extends true ? [] : [never]
) => void;
declare const schema: { "~standard": { validate(value: unknown): { value: bigint }; types?: { output: bigint } } };

defineCommand({
  args: { name: { type: "string", required: true }, size: { type: "number" }, files: { type: "path", variadic: true } },
  options: {
    count: { type: "integer", default: 1 },
    dryRun: { type: "boolean" },
    mood: { type: "string", choices: ["calm", "loud"], default: "calm" },
    tag: { type: "string", multiple: true },
    site: { type: "string", parse: (text) => new URL(text) },
    big: { type: "string", required: true, parse: schema },
  },
  async run({ args, options, rest }) {
    exactly<string>()(args.name);
    exactly<number | undefined>()(args.size);
    exactly<string[]>()(args.files);
    exactly<number>()(options.count);
    exactly<boolean>()(options.dryRun);
    exactly<"calm" | "loud">()(options.mood);
    exactly<string[]>()(options.tag);
    exactly<URL | undefined>()(options.site);
    exactly<bigint>()(options.big);
    exactly<string[]>()(rest);
    // @ts-expect-error: a misspelt name
    return { total: options.count, typo: Boolean(options.cuont) };
  },
  print: (result) => exactly<number>()(result.total),
});

// @ts-expect-error: a misspelt key
defineCommand({ options: { a: { type: "string", requried: true } }, run() {} });
// @ts-expect-error: a default of another type
defineCommand({ options: { a: { type: "integer", default: "1" } }, run() {} });
// @ts-expect-error: no such type
defineCommand({ args: { a: { type: "text" } }, run() {} });
// @ts-expect-error: no such builtin
defineCli({ builtins: ["docter"] });

await run(
  defineCli({
    options: { region: { type: "string", default: "eu" } },
    hooks: { before: ({ options }) => exactly<string>()(options.region) },
  }),
);
exactly<string>()(readAsset("a", "utf8"));
exactly<number>()(new CliError("x").exitCode);
exactly<number>()((await runCli("acme")).exitCode);
