export const DIGITS = "0123456789";

export function isMadeOf(text: string, characters: string): boolean {
  for (let at = 0; at < text.length; at++) if (!characters.includes(text.charAt(at))) return false;
  return text !== "";
}
