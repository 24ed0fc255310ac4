// Splits the lines of a text into fields, so that noise.ts can say which field of which line varies.

export interface Line {
  readonly text: string;
  /** Counted from 0. */
  readonly index: number;
  /** The line's words and punctuation, with a blank for each value. Lines of one template are compared field by field. */
  readonly template: string;
  /** The spaces before each field are at the even indexes, and the fields at the odd ones. */
  readonly fields: readonly string[];
}

const LETTER = String.raw`\p{L}\p{N}`;
const COLOR = String.raw`\u001b\[[\d;]*[a-zA-Z]`;
const UNIT = "[mµμn]?s|secs?|seconds?|milliseconds|m|mins?|minutes?|[kKMG]i?B";
/** "870 ms", "1m 3.2s" and "12 MB" are each one value, since the unit changes with the number. */
const QUANTITY = String.raw`(?:\d+m ?)?\d+(?:\.\d+)? ?(?:${UNIT})(?![${LETTER}_+/-])`;
/** A random id may have any of this punctuation in any place, so the punctuation cannot belong to the template. */
const WORD = `[${LETTER}_+/.-]+`;

const FIELD = new RegExp(String.raw`${COLOR}|${QUANTITY}|${WORD}|(\S)\1*`, "gu");
const TOKEN = new RegExp(
  String.raw`^(?:${COLOR}|${QUANTITY})$|\d+\.\d+\p{L}*(?![${LETTER}])|[${LETTER}]+|\s+|(.)\1*`,
  "gu",
);
const IS_WORD = new RegExp(`^(?:${QUANTITY}|${WORD})$`, "u");
const IS_AMOUNT = new RegExp(String.raw`^(?:${QUANTITY}|-?\d+(?:\.\d+)?(?:e[+-]?\d+)?)$`, "u");

/** A word belongs to a template if it has no digit and is in every sample. Any other word is a value. */
export function lineParser(samples: readonly string[]): (text: string) => Line[] {
  const [first = new Set<string>(), ...others] = samples.map((text) => new Set(text.match(FIELD)));
  const isFixed = (word: string): boolean =>
    !/\d/.test(word) && first.has(word) && others.every((words) => words.has(word));
  // A row of one character, such as a table's border, is as long as the values beside it.
  const blanked = (field: string): string => (!IS_WORD.test(field) ? field.charAt(0) : isFixed(field) ? field : "");

  return (whole) =>
    whole.split("\n").map((text, index) => {
      const [fields, template] = [[] as string[], [] as string[]];
      let end = 0;
      for (const match of text.matchAll(FIELD)) {
        fields.push(text.slice(end, match.index), match[0]);
        template.push(`${blanked(match[0])} `);
        end = match.index + match[0].length;
      }
      return { text, index, template: template.join(""), fields: [...fields, text.slice(end)] };
    });
}

/** The numbers, words and single marks in a field. */
export function tokensOf(field: string): string[] {
  return field.match(TOKEN) ?? [""];
}

/** Whether a field is a number, with or without a unit. */
export function isAmount(field: string): boolean {
  return IS_AMOUNT.test(field);
}
