import bash from "../../../templates/completion/completion.bash" with { type: "text" };
import fish from "../../../templates/completion/completion.fish" with { type: "text" };
import powershell from "../../../templates/completion/completion.ps1" with { type: "text" };
import zsh from "../../../templates/completion/completion.zsh" with { type: "text" };
import { defineCommand } from "../define/command.ts";
import { sessionOf } from "../program/session.ts";

const SCRIPTS = { bash, zsh, fish, powershell };

export default defineCommand({
  description: "Print the Tab completion script for a shell\nThe script's first lines say how to turn it on.",
  args: { shell: { type: "string", required: true, choices: ["bash", "zsh", "fish", "powershell"] } },
  run(context) {
    const { app, output } = sessionOf(context);
    // An app's name is a plain word, so it needs no quoting in any shell.
    output.write(1, SCRIPTS[context.args.shell].replaceAll("APP_NAME", app.manifest.name));
  },
});
