/** Groups a household's records by the take-up flags that can matter, so that each group is calculated once. */
import { Growing } from '../common/arrays.js';
import type { Placed } from './placement.js';
import type { TakeUpDraws } from './take-up.js';

/** The variant of a record whose flags are the assumed ones, as far as they matter. */
export const ASSUMED = -1;

export interface Variants {
  /** For each record, its variant or `ASSUMED`. */
  readonly of: Int32Array;
  /** For each variant, one record that has it. */
  readonly example: Uint32Array;
}

export interface RelevantDraws {
  readonly draws: TakeUpDraws;
  /** For each unit, whether its flag can matter. Default: it can. */
  readonly relevant?: ArrayLike<number>;
}

/** Without `skipAssumed`, records with the assumed flags form variants like any others. */
export function findVariants(
  { household, clone }: Placed,
  flags: readonly RelevantDraws[],
  skipAssumed: boolean,
): Variants {
  const of = new Int32Array(household.length);
  const example = new Growing(Uint32Array);
  const seen = new Map<string, number>();
  for (let record = 0; record < household.length; record++) {
    const h = household[record];
    if (h !== household[record - 1] && seen.size > 0) seen.clear();
    let departures = '';
    for (let f = 0; f < flags.length; f++) {
      const { draws, relevant } = flags[f];
      const { start, rows } = draws.units;
      for (let i = start[h]; i < start[h + 1]; i++) {
        if (relevant && !relevant[rows[i]]) continue;
        if (draws.draw(h, clone[record], rows[i]) !== draws.flag.assumed) departures += `${f}:${i} `;
      }
    }
    let variant = skipAssumed && departures === '' ? ASSUMED : seen.get(departures);
    if (variant === undefined) {
      seen.set(departures, (variant = example.length));
      example.push(record);
    }
    of[record] = variant;
  }
  return { of, example: example.done() };
}
