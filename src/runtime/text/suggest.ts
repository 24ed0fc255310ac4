/** "Did you mean …?" for the candidates nearest to a mistyped word, if any is near. */
export function didYouMean(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  const letters = typed.replace(/^-+/, "").length;
  let best = letters <= 4 ? 1 : 2;
  let nearest: string[] = [];
  for (const candidate of new Set(candidates)) {
    const lower = candidate.toLowerCase();
    const score = letters >= 3 && lower !== typed && lower.startsWith(typed) ? 1 : distance(typed, lower);
    if (score > best || score >= letters) continue;
    nearest = score < best ? [candidate] : [...nearest, candidate];
    best = score;
  }
  const quoted = nearest.slice(0, 3).map((candidate) => `"${candidate}"`);
  return quoted.length > 0 ? `Did you mean ${quoted.join(" or ")}?` : undefined;
}

/** Edit distance in which swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  if (Math.abs(a.length - b.length) > 2) return Number.POSITIVE_INFINITY;
  const width = b.length + 1;
  const table: number[] = [];
  const at = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (table[i * width + j] ?? 0));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const replace = a[i - 1] === b[j - 1] ? at(i - 1, j - 1) : (swapped ? at(i - 2, j - 2) : at(i - 1, j - 1)) + 1;
      table[i * width + j] = Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replace);
    }
  }
  return at(a.length, b.length);
}
