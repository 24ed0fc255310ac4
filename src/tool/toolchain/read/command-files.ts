import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { isCommandName } from "../../../runtime/define/names.ts";
import { CliError } from "../../../runtime/errors.ts";
import { walk } from "../../../runtime/host/files/walk.ts";
import { pathFrom } from "../paths.ts";
import type { Project } from "./project.ts";

const COMMAND_LIMIT = 10_000;
const SCRIPT = /\.(m?[jt]s|[jt]sx)$/;

export interface CommandFile {
  /** The command's words, such as "db seed". */
  readonly path: string;
  readonly file: string;
  readonly source: string;
}

export function scanCommands({ root, entry }: Project): CommandFile[] {
  const folder = join(dirname(entry), "commands");
  const isCandidate = (path: string): boolean => !/(^|\/)([_.]|node_modules\/)|\.(test|spec|d)\.\w+$/.test(path);
  const files = existsSync(folder) ? walk(folder, isCandidate).filter((path) => SCRIPT.test(path)) : [];
  if (files.length === 0) {
    throw new CliError(`there is no command file in ${pathFrom(root, folder)}`, {
      hint: "Add greet.ts for a command, or index.ts for a CLI with none.",
    });
  }
  if (files.length > COMMAND_LIMIT)
    throw new CliError(`${pathFrom(root, folder)} has ${files.length} commands; the limit is ${COMMAND_LIMIT}`);

  const commands = new Map<string, CommandFile>();
  for (const name of files) {
    const source = pathFrom(root, join(folder, name));
    const words = name.replace(SCRIPT, "").split("/");
    if (words.at(-1) === "index") words.pop();
    const odd = words.find((word) => !isCommandName(word));
    if (odd)
      throw new CliError(`${source}: "${odd}" cannot be a command's name`, {
        hint: "Use letters, digits and dashes, or start the name with _ if it is no command.",
      });
    const path = words.join(" ").normalize();
    const twin = commands.get(path);
    if (twin) throw new CliError(`${twin.source} and ${source} are both the command "${path}"`);
    commands.set(path, { path, file: join(folder, name), source });
  }
  return [...commands.values()];
}
