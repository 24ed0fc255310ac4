export interface TextMeasure {
  width(text: string): number;
  /** The parts between which a line may break, each with the spaces before it. */
  pieces(text: string): readonly string[];
}

export const ASCII: TextMeasure = { width: (text) => text.length, pieces: (text) => text.match(/ *[^ ]+/g) ?? [] };

export function isAscii(text: string): boolean {
  return new TextEncoder().encode(text).length === text.length;
}

/** Breaks text at spaces, and keeps its own line breaks and indents. An ASCII word, such as a URL, is never split. */
export function wrap(text: string, width: number, measure: TextMeasure): string[] {
  if (!text.includes("\n") && measure.width(text) <= width) return [text];
  return text.split("\n").flatMap((paragraph) => {
    const indent = paragraph.slice(0, paragraph.length - paragraph.trimStart().length);
    const lines = [indent];
    for (const piece of measure.pieces(paragraph.slice(indent.length))) {
      const line = lines.pop() ?? "";
      if (line === indent || measure.width(line + piece) <= width) lines.push(line + piece);
      else lines.push(line, indent + piece.trimStart());
    }
    return lines;
  });
}
