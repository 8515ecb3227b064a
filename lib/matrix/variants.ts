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

/** A household's choices are the bits of a small integer. Past this many, each record is a variant alone. */
const MOST_CHOICES = 30;

/** Without `skipAssumed`, records with the assumed flags form variants like any others. */
export function findVariants(
  placed: Placed,
  flags: readonly RelevantDraws[],
  skipAssumed: boolean,
): Variants {
  const { start } = placed;
  const of = new Int32Array(placed.clone.length);
  const example = new Growing(Uint32Array);
  /** Those of each variant. */
  const departuresOf: number[] = [];

  const group = (household: number): void => {
    const first = example.length;
    const choices = markDepartures(of, placed, household, flags);
    for (let record = start[household]; record < start[household + 1]; record++) {
      const departures = choices > MOST_CHOICES ? ~record : of[record];
      if (departures === 0 && skipAssumed) {
        of[record] = ASSUMED;
        continue;
      }
      let variant = first;
      while (variant < example.length && departuresOf[variant] !== departures) variant++;
      if (variant === example.length) {
        example.push(record);
        departuresOf.push(departures);
      }
      of[record] = variant;
    }
  };
  for (let household = 0; household < start.length - 1; household++) group(household);
  return { of, example: example.done() };
}

/** Sets a bit for each choice in which a record departs from what is assumed, and counts the choices. */
function markDepartures(
  departures: Int32Array,
  { start, clone }: Placed,
  household: number,
  flags: readonly RelevantDraws[],
): number {
  let choices = 0;
  for (const { draws, relevant } of flags) {
    const { units, flag } = draws;
    for (let i = units.start[household]; i < units.start[household + 1]; i++) {
      const unit = units.rows[i];
      if (relevant && !relevant[unit]) continue;
      const bit = 1 << choices++;
      for (let record = start[household]; record < start[household + 1]; record++)
        if (draws.draw(household, clone[record], unit) !== flag.assumed) departures[record] |= bit;
    }
  }
  return choices;
}
