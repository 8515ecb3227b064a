import fc from 'fast-check';
import { expect, it } from 'vitest';
import { feasibleTargets, fitProblem, randomProblem, randomStream } from '../support/shards.js';

const METHODS = [
  { method: 'dense' },
  { method: 'dense', constraints: 'exact', steps: 30 },
  { method: 'sample', records: 40 },
  { records: 40, epochs: 30 },
  { records: 40, epochs: 30, refit: false },
  { epochs: 30 },
  { preset: 'upstream', epochs: 30 },
];

it('gives finite, positive weights within their limits, whatever the targets and start weights', async () => {
  const factors = fc.array(fc.constantFrom(1, 1, 1, 0, -1, 1e-9, 30, 1e12), { minLength: 1, maxLength: 8 });
  const starts = fc.constantFrom([1], [0, 1, 1], [1e-8], [1e9], [1e-6, 1, 1e6]);
  await fc.assert(
    fc.asyncProperty(
      fc.nat(50),
      factors,
      starts,
      fc.constantFrom(...METHODS),
      fc.constantFrom(undefined, 1.5, 50),
      async (seed, by, scales, method, max_ratio) => {
        const problem = randomProblem(seed, { patterns: 25, cells: 2, signed: seed % 2 === 0 });
        const targets = feasibleTargets(problem).map((value, t) => value * by[t % by.length]);
        const random = randomStream(seed);
        for (const { startWeight } of problem.shards)
          startWeight.forEach(
            (weight, r) => (startWeight[r] = weight * scales[Math.floor(random() * scales.length)]),
          );
        const start = problem.shards.flatMap(({ startWeight }) => [...startWeight]);

        const { fits, weights, figures } = await fitProblem(problem, targets, { ...method, max_ratio });
        const kept = fits.flatMap((fit) => [...fit.weights]);
        expect(kept.every((weight) => weight > 0 && weight < Infinity)).toBe(true);
        expect(figures.estimate.every(Number.isFinite)).toBe(true);
        if (method.records) expect(kept).toHaveLength(method.records);
        const limit = (max_ratio ?? 1e300) * (start.length / kept.length) * (1 + 1e-12);
        expect(weights.every((weight, r) => weight <= limit * start[r])).toBe(true);
      },
    ),
    { numRuns: 250 },
  );
});
