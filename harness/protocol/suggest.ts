import { closest, distance } from "fastest-levenshtein";

/** Nobody mistypes a longer one, and comparing it takes long. */
const MAX_WORD = 1000;

/** The known word that `word` was most likely meant to be, if any is close. */
function nearest(word: string, known: readonly string[]): string | undefined {
  if (known.length === 0 || word.length > MAX_WORD) return undefined;
  const lower = word.toLowerCase();
  const best = closest(lower, [...known]);
  if (distance(lower, best.toLowerCase()) <= Math.max(2, word.length / 3)) return best;
  return known.find((candidate) => lower.length > 2 && candidate.toLowerCase().startsWith(lower));
}

/** A sentence with a leading space, or nothing. */
export function didYouMean(word: string, known: readonly string[], prefix = ""): string {
  const match = nearest(word, known);
  return match === undefined ? "" : ` Did you mean ${prefix}${match}?`;
}
