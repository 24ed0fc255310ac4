import { loadCellWidth } from "../../host/output/cell-width.ts";
import type { Measure } from "./wrap.ts";

export async function loadMeasure(): Promise<Measure> {
  return unicodeMeasure(await loadCellWidth());
}

/** For text that is not ASCII. Chinese, Japanese and rows of emoji have no spaces, so a line may break at any wide character. */
export function unicodeMeasure(width: (text: string) => number): Measure {
  const graphemes = new Intl.Segmenter();
  return {
    width,
    pieces(text) {
      const pieces: string[] = [];
      let [spaces, mayBreak] = ["", true];
      for (const { segment } of graphemes.segment(text)) {
        const isWide = width(segment) > 1;
        if (segment === " ") spaces += segment;
        else pieces.push((spaces || isWide || mayBreak ? spaces : pieces.pop()) + segment);
        if (segment !== " ") [spaces, mayBreak] = ["", isWide];
      }
      return pieces;
    },
  };
}
