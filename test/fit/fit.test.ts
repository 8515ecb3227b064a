import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fitShards } from '../../lib/fit/fit.js';
import { fitOptionsSchema } from '../../lib/fit/options.js';
import { decodeShardFit, encodeShardFit } from '../../lib/fit/result.js';
import { apportion } from '../../lib/fit/select/budget.js';
import { fitSettings } from '../../lib/fit/settings.js';
import { soleExchange, sumInOrder } from '../../lib/fit/team.js';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import { memoryCheckpoints } from '../support/checkpoints.js';
import { feasibleTargets, fitProblem, randomProblem, times } from '../support/shards.js';

const problem = randomProblem(1, { shards: 3, patterns: 150 });
const targets = feasibleTargets(problem);
const records = problem.start.length;
const ratios = (weights: number[]) =>
  weights.flatMap((weight, r) => (weight === 0 ? [] : [weight / problem.start[r]]));
const SPARSE = [
  { method: 'l0', records: 400, epochs: 60 },
  { method: 'sample', records: 400 },
];

describe('the dense fit', () => {
  it.each([
    {},
    { distance: 'linear' },
    { distance: 'logit', min_ratio: 0.3, max_ratio: 3 },
    { constraints: 'exact' },
  ])('meets targets that can all be met, with %o', async (options) => {
    const { errors, solve } = await fitProblem(problem, targets, { method: 'dense', ...options });
    expect(Math.max(...errors)).toBeLessThan(1e-8);
    expect(solve.settled).toBe(true);
  });

  it('finds the raked weights behind the targets', async () => {
    const raked = problem.start.map(
      (weight, r) =>
        weight * Math.exp(problem.dense.reduce((u, row, t) => u + 0.01 * Math.sin(t) * row[r], 0)),
    );
    const { weights } = await fitProblem(problem, times(problem.dense, raked), { method: 'dense' });
    weights.forEach((weight, r) => expect(weight / raked[r]).toBeCloseTo(1, 7));
  });

  it.each([
    [1e-4, 'raking'],
    [1e4, 'raking'],
    [1e7, 'linear'],
  ])('does not need start weights on the scale of the targets (× %d, %s)', async (factor, distance) => {
    const { errors } = await fitProblem(
      problem,
      targets.map((value) => value * factor),
      { method: 'dense', distance },
    );
    expect(Math.max(...errors)).toBeLessThan(0.01);
  });

  it('is not wrecked by a target that cannot be met', async () => {
    const last = targets.length - 1;
    const { errors } = await fitProblem(problem, targets.with(last, -targets[last]), {
      method: 'dense',
    });
    expect(errors.filter((error) => error > 0.02)).toHaveLength(1);
  });

  it('lets the more important of two targets at odds win', async () => {
    const last = targets.length - 1;
    const errorAt = async (importance: number) =>
      (
        await fitProblem(
          problem,
          targets.with(last, 4 * targets[last]),
          { method: 'dense' },
          {},
          targets.map(() => 1).with(last, importance),
        )
      ).errors[last];
    const [ignored, plain, pressed] = [await errorAt(0), await errorAt(1), await errorAt(100)];
    expect(ignored).toBeGreaterThan(plain);
    expect(plain).toBeGreaterThan(pressed);
  });

  it('moves the weights only as far as a tolerance requires', async () => {
    const raised = targets.map((value) => 1.2 * value);
    const { errors, solve } = await fitProblem(problem, raised, {
      method: 'dense',
      constraints: 'exact',
      tolerance: 0.05,
    });
    expect(solve.settled).toBe(true);
    expect(Math.max(...errors)).toBeLessThanOrEqual(0.05 + 1e-9);
    expect(Math.max(...errors)).toBeGreaterThan(0.049);
  });

  it.each(['raking', 'linear', 'logit'])(
    'holds to its limits when a target needs more, under %s',
    async (distance) => {
      const options = {
        method: 'dense',
        distance,
        min_ratio: 0.7,
        max_ratio: 1.3,
        steps: 5,
        constraints: 'exact',
      };
      const { weights, solve } = await fitProblem(
        problem,
        times(problem.dense, problem.start).map((value) => 1.8 * value),
        options,
      );
      expect(Math.min(...ratios(weights))).toBeGreaterThanOrEqual(0.7 - 1e-12);
      expect(Math.max(...ratios(weights))).toBeLessThanOrEqual(1.3 + 1e-12);
      expect(solve.settled).toBe(false);
    },
  );
});

describe.each(SPARSE)('method $method', (options) => {
  it('keeps exactly the budget, in every cell, and meets the targets', async () => {
    const { fits, weights, errors } = await fitProblem(problem, targets, options);
    expect(weights.filter((weight) => weight > 0)).toHaveLength(400);
    fits.forEach((fit, s) =>
      expect(new Set(Array.from(fit.records, (r) => problem.shards[s].cell[r])).size).toBe(3),
    );
    expect(Math.max(...errors)).toBeLessThan(0.01);
  });

  it('can keep every record, and refuses to keep more or too few', async () => {
    expect(ratios((await fitProblem(problem, targets, { ...options, records })).weights)).toHaveLength(
      records,
    );
    await expect(fitProblem(problem, targets, { ...options, records: records + 1 })).rejects.toThrow(
      /there are only/,
    );
    await expect(fitProblem(problem, targets, { ...options, records: 5 })).rejects.toThrow(
      /too small: each of the 9/,
    );
  });

  it('leaves no target without a record when the budget is tight', async () => {
    const { figures, weights } = await fitProblem(problem, targets, { ...options, records: 36 });
    expect(ratios(weights)).toHaveLength(36);
    expect(Math.min(...figures.keptSupport)).toBeGreaterThan(0);
  });
});

it('fits a budget closely without a refit too', async () => {
  const { errors, solve } = await fitProblem(problem, targets, { records: 400, refit: false });
  expect(solve.steps).toBe(0);
  expect(Math.max(...errors)).toBeLessThan(0.02);
});

it('keeps a record in every cell under a huge penalty', async () => {
  const { fits, weights } = await fitProblem(problem, targets, { lambda_l0: 1e6, epochs: 150 });
  fits.forEach((fit, s) =>
    expect(new Set(Array.from(fit.records, (r) => problem.shards[s].cell[r])).size).toBe(3),
  );
  expect(ratios(weights).length).toBeLessThan(50);
});

it('keeps fewer records as the penalty grows', async () => {
  const kept = async (lambda_l0: number) =>
    ratios((await fitProblem(problem, targets, { lambda_l0, epochs: 200 })).weights).length;
  const counts = [await kept(0), await kept(1e-3), await kept(1e-2)];
  expect(counts[0]).toBe(records);
  expect(counts[1]).toBeLessThan(counts[0]);
  expect(counts[2]).toBeLessThan(counts[1]);
});

it.each([...SPARSE, { ...SPARSE[0], refit: false }, { method: 'dense' }, { preset: 'upstream', epochs: 40 }])(
  'holds to max_ratio with %o',
  async (options) => {
    const { weights } = await fitProblem(
      problem,
      targets.map((value) => 1.5 * value),
      { ...options, max_ratio: 1.2 },
    );
    const limit = (1.2 * records) / ratios(weights).length;
    expect(Math.max(...ratios(weights)) / limit).toBeCloseTo(1, 12);
  },
);

describe.each([
  { ...SPARSE[0], checkpoint_every: 25, log_every: 10 },
  { ...SPARSE[1], checkpoint_every: 1, log_every: 1 },
])('one answer from method $method', (options) => {
  it('whatever the batch size and the logging', async () => {
    const { weights } = await fitProblem(problem, targets, options);
    expect(
      (await fitProblem(problem, targets, { ...options, batch_size: 5, log_every: 100 })).weights,
    ).toEqual(weights);
  });

  it('from any checkpoint', async () => {
    const { checkpoints, committed } = memoryCheckpoints();
    const { fits } = await fitProblem(problem, targets, options, { checkpoints });
    expect(committed.length).toBeGreaterThan(1);
    for (const resumeFrom of [...committed]) {
      expect(
        (await fitProblem(problem, targets, options, { checkpoints: { ...checkpoints, resumeFrom } })).fits,
      ).toEqual(fits);
    }
  });

  it('and none from a damaged one', async () => {
    const { checkpoints, saved, committed } = memoryCheckpoints();
    const { fits } = await fitProblem(problem, targets, options, { checkpoints });
    const resumeFrom = committed.at(-1)!;
    const bytes = saved.get(`${resumeFrom}/0`)!;
    bytes[Buffer.from(bytes).indexOf(new Uint8Array(fits[0].log[0].estimates.buffer))] ^= 1;
    await expect(
      fitProblem(problem, targets, options, { checkpoints: { ...checkpoints, resumeFrom } }),
    ).rejects.toThrow(/damaged/);
  });

  it('whoever owns the shards, and however often they are fitted', async () => {
    const residents = problem.shards.map((shard) => new ResidentShard(shard));
    const goals = { value: Float64Array.from(targets), importance: Float64Array.from(targets, () => 1) };
    const settings = fitSettings(fitOptionsSchema.parse(options), 42);
    let round = { parts: new Map<number, Float64Array>(), waiting: [] as ((sum: Float64Array) => void)[] };
    const sum = (own: ReadonlyMap<number, Float64Array>) =>
      new Promise<Float64Array>((resolve) => {
        const { parts, waiting } = round;
        own.forEach((part, shard) => parts.set(shard, part));
        waiting.push(resolve);
        if (parts.size < 3) return;
        round = { parts: new Map(), waiting: [] };
        waiting.forEach((answer) => answer(sumInOrder(parts, 3)));
      });
    const alone = await fitShards(residents, goals, settings, {
      exchange: soleExchange(3),
      backend: wasmGates,
    });
    const owners = [[residents[1]], [residents[0], residents[2]]];
    const apart = await Promise.all(
      owners.map((owned) =>
        fitShards(owned, goals, settings, { exchange: { shards: 3, sum }, backend: wasmGates }),
      ),
    );
    expect(apart.flat().sort((a, b) => a.index - b.index)).toEqual(alone);
    expect(decodeShardFit(encodeShardFit(alone[0]), 'fit')).toEqual(alone[0]);
  });
});

it('shares a budget exactly, within what each cell has', () => {
  const cells = fc.array(fc.tuple(fc.constantFrom(1, 1, 1e-3, 7.5, 1e6), fc.integer({ min: 1, max: 50 })), {
    minLength: 1,
    maxLength: 12,
  });
  fc.assert(
    fc.property(cells, fc.double({ min: 0, max: 1, noNaN: true }), (sizes, part) => {
      const available = sizes.map(([, count]) => count);
      const most = available.reduce((a, b) => a + b);
      const budget = Math.round(sizes.length + part * (most - sizes.length));
      const shares = apportion([...sizes.map(([weight]) => weight), 0], [...available, 0], budget);
      expect(shares.reduce((a, b) => a + b)).toBe(budget);
      expect(shares.pop()).toBe(0);
      expect(shares.every((share, cell) => share >= 1 && share <= available[cell])).toBe(true);
    }),
  );
});
