import { usageError } from "../../errors.ts";
import { helpHint } from "../parse.ts";
import { describeInput, type Input, isOn, keepStronger, rankOf } from "./inputs.ts";

/** Leaves one option of each list given. A weaker source gives way, so that a flag can override a config file. */
export function resolveExactlyOne(
  lists: readonly (readonly string[])[],
  inputs: readonly Input[],
  command: string,
): void {
  for (const names of lists) {
    const members = names.flatMap((name) => inputs.find((input) => input.name === name) ?? []);
    const [strongest, ...others] = members.filter(isOn).sort((a, b) => rankOf(a) - rankOf(b));
    if (!strongest)
      throw usageError(`one of ${members.map(({ label }) => label).join(", ")} is required`, helpHint(command));
    for (const other of others) keepStronger(strongest, other);
  }
}

export function deprecationWarnings(inputs: readonly Input[]): string[] {
  return inputs.flatMap((input) =>
    input.source && input.definition.deprecated
      ? [`${describeInput(input)} is deprecated. ${input.definition.deprecated}`]
      : [],
  );
}
