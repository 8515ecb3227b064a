/** A recipient takes the value of one of its nearest donors, picked by weight. Numbers are compared by rank. */
import { total } from '../common/arrays.js';
import { uniform } from '../common/random.js';
import { donorAt, featureOf, firstAtLeast, type Method, type Sample } from './model.js';
import { NearestPoints } from './nearest.js';

export function hotDeckMethod(neighbours: number): Method {
  return {
    amounts(sample) {
      const deckFor = dealer(sample, neighbours);
      const quantiles = (x: Float64Array, levels: readonly number[]): number[] => {
        const deck = deckFor(x);
        return levels.map((level) => sample.y[donorAt(level, sample.weight, deck)]);
      };
      return Promise.resolve({ quantiles, draw: (x, key) => quantiles(x, [uniform(key, 0)])[0] });
    },
    classes(sample, classes) {
      const { y, weight } = sample;
      const deckFor = dealer(sample, neighbours);
      return Promise.resolve({
        draw: (x, key) => y[donorAt(uniform(key, 0), weight, deckFor(x))],
        chances(x) {
          const sums = new Float64Array(classes);
          for (const donor of deckFor(x)) sums[y[donor]] += weight[donor];
          const whole = total(sums);
          return sums.map((sum) => sum / whole);
        },
      });
    },
    close: () => Promise.resolve(),
  };
}

/** Gives a recipient's donors in ascending order. Donors with equal features are taken or left together. */
function dealer(sample: Sample, neighbours: number): (x: Float64Array) => Uint32Array {
  const width = sample.categories.length;
  const scales = sample.categories.map((categories, feature) =>
    categories > 0 ? (code: number) => code : rankAmong(featureOf(sample, feature)),
  );
  const place = (x: Float64Array): Float64Array => x.map((value, f) => scales[f](value));
  const alike = new Map<string, number[]>();
  for (let donor = 0; donor < sample.y.length; donor++) {
    const features = sample.x.subarray(donor * width, (donor + 1) * width).join();
    if (!alike.get(features)?.push(donor)) alike.set(features, [donor]);
  }
  const groups = [...alike.values()];
  const nearest = new NearestPoints(
    groups.map(([donor]) => place(sample.x.subarray(donor * width, (donor + 1) * width))),
  );
  return (x) => {
    let deck: number[] = [];
    for (const group of nearest.find(place(x), neighbours)) {
      if (deck.length < neighbours) deck = deck.concat(groups[group]);
    }
    return new Uint32Array(deck).sort();
  };
}

/** From 0 to 1. Equal values share their middle rank, and others lie in proportion between their neighbours. */
function rankAmong(values: Float64Array): (value: number) => number {
  values.sort();
  const distinct = values.filter((value, at) => at === 0 || value !== values[at - 1]);
  const firsts = [...distinct.map((value) => firstAtLeast(values, value)), values.length];
  const ranks = distinct.map((_, at) => (firsts[at] + firsts[at + 1]) / 2 / values.length);
  return (value) => {
    const at = Math.min(firstAtLeast(distinct, value), distinct.length - 1);
    if (at === 0 || distinct[at] <= value) return ranks[at];
    const part = (value - distinct[at - 1]) / (distinct[at] - distinct[at - 1]);
    return ranks[at - 1] + part * (ranks[at] - ranks[at - 1]);
  };
}
