import type { Answers } from "../../boot/front-door.ts";
import { variableName } from "../../define/names.ts";
import { helpText, WIDEST } from "../../program/help/terminal-layout.ts";
import { unicodeMeasure } from "../../program/help/unicode.ts";
import { ASCII, isAscii } from "../../program/help/wrap.ts";
import type { Inspection } from "../read/definitions.ts";
import { listingsByGroup } from "./entry-module.ts";

const USUAL_WIDTH = 80;
const ANY_WIDTH = 1e6;

/** Renders what a bare `--version` and `--help` print. Undefined if an alias gives those flags another meaning. */
export function prepareAnswers({ manifest, commands }: Inspection): Answers | undefined {
  if (["--version", "-V", "--help", "-h"].some((flag) => manifest.aliases?.[flag] !== undefined)) return undefined;
  const controls = ["TRACE", "NO_FAST_PATH"].map((suffix) => variableName(manifest.name, suffix));
  const answers = { version: `${manifest.version}\n`, controls, help: [] };
  const { spec, isGroup } = commands.find(({ path }) => path === "") ?? {};
  if (!spec || spec.foreign) return answers;

  const subject = {
    path: "",
    spec,
    scope: manifest,
    listings: isGroup ? (listingsByGroup(commands).get("") ?? []) : undefined,
    hasPlugins: false,
  };
  const isPlain = isAscii(helpText(manifest, subject, USUAL_WIDTH, false, ASCII));
  const measure = isPlain ? ASCII : unicodeMeasure(Bun.stringWidth);
  const page = (from: number, to: number): Answers["help"][number] => [
    from,
    to,
    helpText(manifest, subject, from, false, measure),
    helpText(manifest, subject, from, true, measure),
  ];
  const [usual, widest] = [page(USUAL_WIDTH, USUAL_WIDTH), page(WIDEST, ANY_WIDTH)];
  return { ...answers, help: usual[2] === widest[2] ? [page(USUAL_WIDTH, ANY_WIDTH)] : [usual, widest] };
}
