/** A linear prediction plus a donor's residual. Classes come from a chain of logistic regressions. */
import { groupBy, positionsWhere, total } from '../common/arrays.js';
import { uniform } from '../common/random.js';
import { Design } from './linear.js';
import {
  donorAt,
  firstAtLeast,
  takeDonors,
  type AmountModel,
  type ClassModel,
  type Method,
  type Sample,
} from './model.js';

/** Residuals are drawn among donors with much the same prediction, since the spread of incomes grows with it. */
const POOLS = { most: 50, leastDonors: 200 };
const NEWTON_STEPS = 50;
const HALVINGS = 30;
/** The change in mean log-likelihood at which a logistic regression has settled. */
const SETTLED = 1e-9;
/** In donors. It keeps the coefficients finite where a feature separates the classes. */
const LOGISTIC_RIDGE = 0.01;

export const leastSquaresMethod: Method = {
  amounts: (sample) => Promise.resolve(fitAmounts(sample)),
  classes: (sample, classes) => Promise.resolve(fitClasses(sample, classes)),
  close: () => Promise.resolve(),
};

function fitAmounts(sample: Sample): AmountModel {
  const { y, weight } = sample;
  const design = new Design(sample);
  const coefficients = design.solve(y, weight);
  const fitted = design.fitted(coefficients);
  const ascending = fitted.slice().sort();
  const count = Math.max(1, Math.min(POOLS.most, Math.floor(y.length / POOLS.leastDonors)));
  const cuts = Array.from(
    { length: count },
    (_, at) => ascending[Math.ceil(((at + 1) * y.length) / count) - 1],
  );
  const tops = [...new Set(cuts)];
  const poolOf = (prediction: number): number => Math.min(tops.length - 1, firstAtLeast(tops, prediction));
  const { start, members } = groupBy(fitted.map(poolOf), tops.length);
  const pools = tops.map((_, pool) => {
    const residualOf = (row: number): number => y[row] - fitted[row];
    const rows = members
      .slice(start[pool], start[pool + 1])
      .sort((a, b) => residualOf(a) - residualOf(b) || a - b);
    let whole = 0;
    const reached = Float64Array.from(rows, (row) => (whole += weight[row]));
    return (level: number) => residualOf(rows[firstAtLeast(reached, level * whole)]);
  });
  // The donors all have one sign, and the result must keep it.
  const [least, most] = y[0] > 0 ? [y[0], Infinity] : [-Infinity, y[y.length - 1]];
  const at = (x: Float64Array, level: number): number => {
    const prediction = design.predict(coefficients, x);
    return Math.min(most, Math.max(least, prediction + pools[poolOf(prediction)](level)));
  };
  return {
    draw: (x, key) => at(x, uniform(key, 0)),
    quantiles: (x, levels) => levels.map((level) => at(x, level)),
  };
}

/** Class k against those after it, among donors that are in none before it. */
function fitClasses(sample: Sample, classes: number): ClassModel {
  const stops = Array.from({ length: classes }, (_, k) => {
    const rest = takeDonors(
      sample,
      positionsWhere(sample.y.length, (row) => sample.y[row] >= k),
    );
    if (rest.y[0] !== k) return () => 0;
    if (rest.y.at(-1) === k) return () => 1;
    return fitLogistic({ ...rest, y: rest.y.map((value) => Number(value === k)) });
  });
  const chances = (x: Float64Array): Float64Array => {
    let left = 1;
    return Float64Array.from(stops, (stop) => {
      const chance = left * stop(x);
      left -= chance;
      return chance;
    });
  };
  const all = [...stops.keys()];
  return { chances, draw: (x, key) => donorAt(uniform(key, 0), chances(x), all) };
}

function fitLogistic(sample: Sample): (x: Float64Array) => number {
  const { y, weight } = sample;
  const design = new Design(sample);
  const whole = total(weight);
  const ridge = (LOGISTIC_RIDGE * whole) / y.length;
  const lossAt = (coefficients: Float64Array): number => {
    const losses = design.fitted(coefficients).map((score, row) => {
      const against = y[row] === 1 ? -score : score;
      return weight[row] * (Math.max(against, 0) + Math.log1p(Math.exp(-Math.abs(against))));
    });
    return (total(losses) + (ridge / 2) * total(coefficients.subarray(1).map((c) => c * c))) / whole;
  };

  let coefficients: Float64Array = new Float64Array(design.terms);
  let loss = lossAt(coefficients);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    const scores = design.fitted(coefficients);
    const slopes = scores.map((score) => Math.max(1e-9, logistic(score) * logistic(-score)));
    let next = design.solve(
      scores.map((score, row) => score + (y[row] - logistic(score)) / slopes[row]),
      slopes.map((slope, row) => slope * weight[row]),
      ridge,
    );
    let nextLoss = lossAt(next);
    for (let halving = 0; halving < HALVINGS && !(nextLoss <= loss); halving++) {
      next = next.map((value, term) => (value + coefficients[term]) / 2);
      nextLoss = lossAt(next);
    }
    if (!(nextLoss < loss - SETTLED)) break;
    [coefficients, loss] = [next, nextLoss];
  }
  return (x) => logistic(design.predict(coefficients, x));
}

function logistic(score: number): number {
  return 1 / (1 + Math.exp(-score));
}
