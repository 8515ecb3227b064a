import { expect, it } from 'vitest';
import { keyFor, keyWith } from '../../lib/common/random.js';
import { STRATA, strataNoise, stratumOf } from '../../lib/fit/select/noise.js';

const keyOf = (purpose: string) => (counter: number) => keyWith(keyFor(1, purpose), counter);
const [record, epoch] = [keyOf('record'), keyOf('gate noise')];

it('draws one logistic value from each stratum, afresh for each epoch', () => {
  const places = (number: number) =>
    Array.from(strataNoise(epoch(number)), (noise, stratum) => STRATA / (1 + Math.exp(-noise)) - stratum);
  const [first, second] = [places(1), places(2)];
  expect(first.every((place) => place > -1e-3 && place < 1 + 1e-3)).toBe(true);
  // Two independent uniform numbers are a third apart on average.
  expect(first.reduce((sum, place, s) => sum + Math.abs(place - second[s]), 0) / STRATA).toBeCloseTo(
    1 / 3,
    1,
  );
});

it.each<[string, (i: number, other: number) => number[]]>([
  ['epoch', (i, other) => [0, other].map((e) => stratumOf(record(i), epoch(e)))],
  ['record', (i, other) => [0, other].map((r) => stratumOf(record(r), epoch(i)))],
])('picks strata evenly, and with no tie from one %s to another', (_, pairOf) => {
  const [draws, side] = [20_000, 8];
  const expected = draws / side ** 2;
  const squares = Array.from({ length: 100 }, (_, other) => {
    const counts = new Array<number>(side ** 2).fill(0);
    for (let i = 0; i < draws; i++)
      counts[pairOf(i, other + 1).reduce((cell, s) => side * cell + Math.floor((side * s) / STRATA), 0)]++;
    return counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0);
  });
  // With 63 degrees of freedom, χ² is past this once in a million times.
  expect(Math.max(...squares)).toBeLessThan(132);
});
