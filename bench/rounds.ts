/** A shared machine's speed drifts by the minute, so the sides of a ratio take turns, and each gives its median. */
import { median } from '../lib/publish/summary.js';

export const ROUNDS = 5;

export interface Measured {
  readonly seconds: number;
  /** Peak memory. */
  readonly bytes?: number;
}

export interface Typical extends Measured {
  /** The quickest round and the slowest. */
  readonly range: readonly [number, number];
}

export async function inTurns<Side extends string>(
  sides: Record<Side, (round: number) => Promise<Measured>>,
): Promise<Record<Side, Typical>> {
  const results = (Object.keys(sides) as Side[]).map((side) => ({ side, rounds: [] as Measured[] }));
  for (let round = 0; round < ROUNDS; round++)
    for (const { side, rounds } of results) rounds.push(await sides[side](round));
  return Object.fromEntries(results.map(({ side, rounds }) => [side, typicalOf(rounds)])) as Record<
    Side,
    Typical
  >;
}

function typicalOf(rounds: readonly Measured[]): Typical {
  const times = rounds.map(({ seconds }) => seconds);
  return {
    seconds: median(times),
    bytes: median(rounds.map(({ bytes = 0 }) => bytes)),
    range: [Math.min(...times), Math.max(...times)],
  };
}
