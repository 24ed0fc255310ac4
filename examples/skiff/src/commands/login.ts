import { text } from "node:stream/consumers";
import { CliError, defineCommand } from "bootline";
import { Api } from "../api.ts";
import { saveToken } from "../tokens.ts";

export default defineCommand({
  description: "Log in with a token",
  section: "Core",
  options: { withToken: { type: "boolean", description: "Read the token from stdin" } },
  examples: ["skiff login", "skiff login --with-token < token.txt"],
  async run({ options, interactive, log, paths, signal }) {
    if (!options.withToken && !interactive)
      throw new CliError("there is no terminal to ask for the token on", {
        hint: "Pass it on stdin, with --with-token.",
        code: "usage",
        exitCode: 2,
      });
    const token = (options.withToken ? await text(process.stdin) : await askToken()).trim();
    log.mask(token);
    const user = await new Api(options.host, token, signal).call<{ name: string }>("/user");
    const file = await saveToken(paths.config, options.host, token);
    if (file) log.warn(`there is no keychain to use, so the token is in ${file}`);
    return user;
  },
  print: ({ name }) => console.log(`Logged in as ${name}`),
});

async function askToken(): Promise<string> {
  const { isCancel, password } = await import("@clack/prompts");
  const token = await password({ message: "Paste your token", output: process.stderr });
  if (isCancel(token)) throw new CliError("cancelled", { exitCode: 130 });
  return token;
}
