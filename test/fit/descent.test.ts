import { describe, expect, it } from 'vitest';
import { plainShards } from '../../lib/matrix/plain.js';
import { memoryCheckpoints } from '../support/checkpoints.js';
import { fitProblem, randomStream, times, type Problem } from '../support/shards.js';

/** Twice as many targets as records, each off by up to a third, so that few can be met. */
function overdetermined(seed: number) {
  const [targets, records] = [120, 60];
  const random = randomStream(seed);
  const entry = () => (random() < 0.2 ? Math.exp(5 * random()) : 0);
  const dense = Array.from({ length: targets }, () => Array.from({ length: records }, entry));
  const start = new Array<number>(records).fill(1);
  const matrix = {
    targets,
    records,
    target: dense.flatMap((row, t) => row.map(() => t)),
    record: dense.flatMap((row) => [...row.keys()]),
    value: dense.flat(),
  };
  const problem: Problem = {
    shards: plainShards(matrix, Float64Array.from(start), 1),
    targets,
    dense,
    start,
  };
  const truth = start.map(() => 1 + 3 * random());
  const values = times(dense, truth).map((value) => value * (1 + (2 * random() - 1) / 3));
  const meanError = (weights: number[]) =>
    times(dense, weights).reduce((sum, estimate, t) => sum + Math.abs(estimate / values[t] - 1), 0) / targets;
  return { problem, values, truth, meanError };
}

describe.each([1, 2, 3])('more targets than records, seed %d', (seed) => {
  const { problem, values, truth, meanError } = overdetermined(seed);

  it.each([{}, { constraints: 'exact' }, { distance: 'logit', min_ratio: 0.5, max_ratio: 6 }])(
    'are met more closely than by the weights that made them, with %o',
    async (options) => {
      const { weights } = await fitProblem(problem, values, { method: 'dense', ...options });
      expect(meanError(weights)).toBeLessThan(0.9 * meanError(truth));
    },
  );

  it.each([{ method: 'dense' }, { method: 'sample', records: 30 }, { records: 30, epochs: 50 }])(
    'settle where no one weight could do better, with %o',
    async (options) => {
      const { weights, solve } = await fitProblem(problem, values, options);
      expect(solve.settled).toBe(true);
      const nearby = weights.flatMap((weight, r) =>
        [0.9, 1.1].map((factor) => meanError(weights.with(r, factor * weight))),
      );
      expect(Math.min(...nearby)).toBeGreaterThan(0.998 * meanError(weights));
    },
  );

  it.each([1, 3, 10])('end better than they began, after %d steps', async (steps) => {
    const { weights, solve } = await fitProblem(problem, values, { method: 'dense', steps });
    expect(meanError(weights)).toBeLessThan(meanError(problem.start));
    expect(solve.settled).toBe(false);
  });

  it('do not settle under exact constraints', async () => {
    const { solve } = await fitProblem(problem, values, { method: 'dense', constraints: 'exact' });
    expect(solve.settled).toBe(false);
  });

  it('give one answer from any checkpoint', async () => {
    const { checkpoints, committed } = memoryCheckpoints();
    const options = { method: 'dense', checkpoint_every: 1, log_every: 1 };
    const { fits, solve } = await fitProblem(problem, values, options, { checkpoints });
    // Newton's method stalled, and the descent took over.
    expect(committed.length).toBeLessThan(Math.min(solve.steps, 100));
    for (const resumeFrom of committed.slice(-7)) {
      const resumed = await fitProblem(problem, values, options, {
        checkpoints: { ...checkpoints, resumeFrom },
      });
      expect(resumed.fits).toEqual(fits);
    }
  });
});
