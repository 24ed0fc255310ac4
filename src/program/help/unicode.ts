import { loadCellWidth } from "../../host/output/cell-width.ts";
import type { TextMeasure } from "./wrap.ts";

/**
 * A country's flag, or a character with its marks and joined parts. Intl.Segmenter would add megabytes to a small binary.
 */
const GRAPHEME = /\p{RI}{2}|.(?:[\p{M}\p{Emoji_Modifier}]|[\u{e0020}-\u{e007f}]|\u200d.)*/gsu;

export async function loadMeasure(): Promise<TextMeasure> {
  return unicodeMeasure(await loadCellWidth());
}

/** For text that is not ASCII. Chinese, Japanese and rows of emoji have no spaces, so a line may break at any wide character. */
export function unicodeMeasure(width: (text: string) => number): TextMeasure {
  return {
    width,
    pieces(text) {
      const pieces: string[] = [];
      let [spaces, mayBreak] = ["", true];
      for (const segment of text.match(GRAPHEME) ?? []) {
        const isWide = width(segment) > 1;
        if (segment === " ") spaces += segment;
        else pieces.push((spaces || isWide || mayBreak ? spaces : pieces.pop()) + segment);
        if (segment !== " ") [spaces, mayBreak] = ["", isWide];
      }
      return pieces;
    },
  };
}
