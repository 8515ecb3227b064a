import { describe, expect, it } from 'vitest';
import { keyFor, keyWith } from '../../lib/common/random.js';
import { gateUniform } from '../../lib/fit/select/gates.js';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { checkGateBackend, gateCase } from '../support/gate-checks.js';
import { referenceEpoch, relativeGap } from '../support/reference.js';
import { feasibleTargets, fitProblem, randomProblem } from '../support/shards.js';

describe('the float64 reference', () => {
  it.each(['huber', 'upstream'] as const)(
    'has the gradients that finite differences give, under the %s loss',
    (loss) => {
      const { objective, logWeight, logAlpha } = gateCase(loss);
      const step = 1e-6;
      const differences = (lossAt: (values: number[]) => number, values: number[]) =>
        values.map(
          (value, r) =>
            (lossAt(values.with(r, value + step)) - lossAt(values.with(r, value - step))) / (2 * step),
        );
      const { byLogWeight, byLogAlpha } = referenceEpoch(objective, logWeight, logAlpha);
      const byWeight = differences((values) => referenceEpoch(objective, values, logAlpha).loss, logWeight);
      const byAlpha = differences((values) => referenceEpoch(objective, logWeight, values).loss, logAlpha);
      expect(relativeGap(byLogWeight, byWeight)).toBeLessThan(1e-6);
      expect(relativeGap(byLogAlpha, byAlpha)).toBeLessThan(1e-6);
    },
  );
});

it('draws noise that is even, and unrelated from one record or epoch to the next', () => {
  const [draws, side] = [100_000, 16];
  const keyOf = (purpose: string) => (counter: number) => keyWith(keyFor(1, purpose), counter);
  const [record, epoch] = [keyOf('record'), keyOf('gate noise')];
  for (const pairOf of [
    (i: number) => [gateUniform(record(i), epoch(1)), gateUniform(record(i), epoch(2))],
    (i: number) => [gateUniform(record(1), epoch(i)), gateUniform(record(2), epoch(i))],
  ]) {
    const counts = new Array(side ** 2).fill(0);
    for (let i = 0; i < draws; i++)
      counts[pairOf(i).reduce((cell, u) => side * cell + Math.floor(side * u), 0)]++;
    const expected = draws / counts.length;
    // With 255 degrees of freedom, χ² is past this once in a thousand times.
    expect(counts.reduce((sum, count) => sum + (count - expected) ** 2 / expected, 0)).toBeLessThan(331);
  }
});

describe('the WebAssembly gates', () => checkGateBackend(() => wasmGates));

it('holds start weights that float32 cannot within its range', async () => {
  const problem = randomProblem(2);
  problem.shards[0].startWeight.fill(1e-200, 0, 5);
  const { weights } = await fitProblem(problem, feasibleTargets(problem), { epochs: 20, refit: false });
  expect(Math.max(...weights.slice(0, 5))).toBeLessThan(1e-30);
  expect(weights.every(Number.isFinite)).toBe(true);
});
