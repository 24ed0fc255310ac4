// Compiled, never run: what the first release's types allowed, beyond what its own tests tried.
import {
  type ArgumentDefinition,
  type CliDefinition,
  type CommandContext,
  type CommandDefinition,
  defineCli,
  defineCommand,
  type OptionDefinition,
  run,
} from "bootline";

function signIn({ log, command }: CommandContext): void {
  log.debug(command);
}

const cli = defineCli({
  options: { region: { type: "string", default: "eu" } },
  hooks: { before: signIn, after: (context: CommandContext) => signIn(context) },
});

declare module "bootline" {
  interface Register {
    cli: typeof cli;
  }
}

const greet = defineCommand({
  args: { name: { type: "string", required: true } },
  run: ({ args, options }) => `${args.name} in ${options.region}`,
  print: (text, context) => signIn({ ...context, command: text }),
});

// A unit test with a context of its own.
const context: CommandContext<{ name: string }, { region: string }> = {
  command: "greet",
  args: { name: "Ada" },
  options: { region: "eu" },
  rest: [],
  log: console,
  signal: AbortSignal.abort(),
  onCleanup() {},
  paths: { config: "", data: "", cache: "", logs: "" },
  runtime: { name: "node", version: "20.19.0", launch: "node", platform: "linux", arch: "x64" },
};
greet.print?.(greet.run?.(context) ?? "", context);
cli.hooks?.before?.(context);
signIn(context);

// A wrapper around any command.
function timed<A, O, Result>(command: CommandDefinition<A, O, Result>): CommandDefinition<A, O, Result | undefined> {
  return { args: command.args, options: command.options, run: (given) => command.run?.(given) };
}
export const commands: CommandDefinition[] = [{ run: (given) => given.log.info(given.command) }];
export default defineCommand({ ...timed(greet), description: "Greet" });

interface Traced<Args> extends CommandContext<Args> {
  readonly trace: string;
}
export const traced: Traced<{ name: string }> = { ...context, trace: "a" };

const start = <O>(definition: CliDefinition<O>): Promise<void> => run(definition);
await start(cli);

const dryRun = { type: "boolean", short: "n" } satisfies OptionDefinition;
const shared: Record<string, OptionDefinition> = { dryRun };
const file: ArgumentDefinition = { type: "path" };
defineCommand({ args: { file }, options: shared, run: (given) => signIn(given) });
defineCommand({ ...greet, options: { dryRun }, run: signIn, print: undefined });
const withDryRun = <Result>(work: (given: CommandContext) => Result) =>
  defineCommand({ options: { dryRun }, run: work });
export const result: number | undefined = withDryRun(() => 1).run?.({
  ...context,
  options: { region: "", dryRun: true },
});
export type Given = Parameters<NonNullable<typeof greet.run>>[0];
export const nameOf = ({ args }: Given): string => args.name;
export const options = (given: Given): Given["options"] => given.options;
export const wider = defineCli({ ...cli, name: "wider" });
export const listed: CliDefinition = { commands: { greet: { load: () => greet } }, hooks: { before: signIn } };
