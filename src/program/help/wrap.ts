/** Terminal cells that `text` takes: two for East Asian letters and emoji, none for combining marks. */
export function displayWidth(text: string): number {
  let narrow = 0;
  while (narrow < text.length && text.charCodeAt(narrow) < 0x300) narrow++;
  if (narrow === text.length) return narrow;
  let width = 0;
  for (const char of text) {
    if (/[\u0300-\u036f]|[\u200b-\u200f]|[\ufe00-\ufe0f]/.test(char)) continue;
    const isWide = char.length > 1 || /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/.test(char);
    width += isWide ? 2 : 1;
  }
  return width;
}

/** Breaks text at spaces, and keeps its own line breaks and indents. An ASCII word, such as a URL, is never split. */
export function wrap(text: string, width: number): string[] {
  if (!text.includes("\n") && displayWidth(text) <= width) return [text];
  return text.split("\n").flatMap((paragraph) => {
    const indent = paragraph.slice(0, paragraph.length - paragraph.trimStart().length);
    const lines = [indent];
    // Chinese and Japanese have no spaces, and may break after any letter.
    for (const piece of paragraph.slice(indent.length).match(/ *(?:[\u2e80-\ua4cf]|[^ \u2e80-\ua4cf]+)/g) ?? []) {
      const line = lines.pop() ?? "";
      if (line === indent || displayWidth(line + piece) <= width) lines.push(line + piece);
      else lines.push(line, indent + piece.trimStart());
    }
    return lines;
  });
}
