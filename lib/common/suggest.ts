import { distance } from 'fastest-levenshtein';

/** A clause to end an error with, naming the known word nearest to `word`; empty if none is near. */
export function didYouMean(word: string, known: Iterable<string>): string {
  const typed = word.slice(0, 200).toLowerCase();
  let nearest: string | undefined;
  let least = Math.max(2, Math.ceil(typed.length / 2)) + 1;
  for (const candidate of known) {
    const edits = distance(typed, candidate.toLowerCase());
    if (edits < least) [nearest, least] = [candidate, edits];
  }
  return nearest === undefined ? '' : `; did you mean "${nearest}"?`;
}
