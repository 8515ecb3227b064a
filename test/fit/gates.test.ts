import { describe, expect, it } from 'vitest';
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

describe('the WebAssembly gates', () => checkGateBackend(() => wasmGates));

it('holds start weights that float32 cannot within its range', async () => {
  const problem = randomProblem(2);
  problem.shards[0].startWeight.fill(1e-200, 0, 5);
  const { weights } = await fitProblem(problem, feasibleTargets(problem), { epochs: 20, refit: false });
  expect(Math.max(...weights.slice(0, 5))).toBeLessThan(1e-30);
  expect(weights.every(Number.isFinite)).toBe(true);
});
