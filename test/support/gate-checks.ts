/** What any back end of the gates must do. */
import { expect, it } from 'vitest';
import { errorScale } from '../../lib/fit/part.js';
import type { GateBackend, GateState, GateStep } from '../../lib/fit/select/gates.js';
import { rowLoss } from '../../lib/fit/select/loss.js';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import { logisticNoise, referenceEpoch, relativeGap, type Objective } from './reference.js';
import { feasibleTargets, randomProblem, randomStream } from './shards.js';

const ADAM = { learningRate: 0.1, decay: 0.9, squareDecay: 0.99, epsilon: 1e-12 };
const CELL_PENALTY = Float64Array.of(1e-3, 3e-3, 0);

export function gateCase(loss: Objective['loss'], noiseKey = 99) {
  const problem = randomProblem(3, { shards: 1, patterns: 60, signed: true });
  const [shard] = problem.shards;
  const random = randomStream(5);
  const logWeight = problem.start.map((weight) => Math.fround(Math.log(weight) + random()));
  const logAlpha = problem.start.map(() => Math.fround(6 * random() - 3));
  const objective: Objective = {
    dense: problem.dense,
    targets: feasibleTargets(problem),
    loss,
    beta: 0.65,
    lambdaL0: Array.from(shard.cell, (cell) => CELL_PENALTY[cell]),
    lambdaL2: 1e-6,
    noise: logisticNoise(shard.key, noiseKey),
  };
  return { shard, objective, logWeight, logAlpha };
}

export function checkGateBackend(backend: () => GateBackend): void {
  function open(loss: Objective['loss'], batchSize?: number) {
    const { shard, objective, logWeight, logAlpha } = gateCase(loss);
    const fill = (zeros: GateState) => {
      zeros.logWeight.set(logWeight);
      zeros.logAlpha.set(logAlpha);
    };
    const gates = backend()(new ResidentShard(shard), fill, batchSize);
    const value = Float64Array.from(objective.targets);
    const rows = { value, scale: value.map(errorScale), importance: value.map(() => 1) };
    const epoch = (number: number, noiseKey: number, extra?: Partial<GateStep>) => {
      const { beta, lambdaL2 } = objective;
      const estimates = gates.estimate(beta, noiseKey);
      const rowGradient = new Float64Array(value.length);
      const targetLoss = rowLoss(loss, rows, estimates, rowGradient, [0, value.length]);
      const openByCell = gates.step({
        epoch: number,
        beta,
        rowGradient,
        lambdaL0: CELL_PENALTY,
        lambdaL2,
        adam: ADAM,
        ...extra,
      });
      return { estimates, targetLoss, openByCell };
    };
    return { shard, objective, logWeight, logAlpha, gates, epoch };
  }

  for (const loss of ['huber', 'upstream'] as const) {
    it.each([1, 7, 64, 100_000])(
      `matches the reference's ${loss} loss and gradients in batches of %i`,
      (batchSize) => {
        const { shard, objective, logWeight, logAlpha, gates, epoch } = open(loss, batchSize);
        const expected = referenceEpoch(objective, logWeight, logAlpha);
        const found = epoch(1, 99);
        // After one step, Adam's mean is a known multiple of the gradient.
        const gradient = (mean: Float32Array) => Array.from(mean, (value) => value / (1 - ADAM.decay));
        expect(relativeGap(found.estimates, expected.estimates)).toBeLessThan(1e-5);
        expect(found.targetLoss / expected.targetLoss).toBeCloseTo(1, 4);
        expect(relativeGap(gradient(gates.state().weightMean), expected.byLogWeight)).toBeLessThan(1e-4);
        expect(relativeGap(gradient(gates.state().alphaMean), expected.byLogAlpha)).toBeLessThan(1e-4);
        const openIn = (cell: number) =>
          expected.open.reduce((sum, p, r) => (shard.cell[r] === cell ? sum + p : sum), 0);
        expect(relativeGap(found.openByCell, [0, 1, 2].map(openIn))).toBeLessThan(1e-5);
        gates.dispose();
      },
    );
  }

  it('takes the steps of Adam', () => {
    const { shard, objective, logWeight, logAlpha, gates, epoch } = open('huber');
    const parameters = [logWeight, logAlpha].map((values) => ({
      values,
      mean: values.map(() => 0),
      square: values.map(() => 0),
    }));
    for (let step = 1; step <= 4; step++) {
      const expected = referenceEpoch(
        { ...objective, noise: logisticNoise(shard.key, step) },
        logWeight,
        logAlpha,
      );
      [expected.byLogWeight, expected.byLogAlpha].forEach((gradient, which) => {
        const { values, mean, square } = parameters[which];
        gradient.forEach((slope, r) => {
          mean[r] = 0.9 * mean[r] + 0.1 * slope;
          square[r] = 0.99 * square[r] + 0.01 * slope ** 2;
          values[r] -=
            (0.1 * mean[r]) / (1 - 0.9 ** step) / (Math.sqrt(square[r] / (1 - 0.99 ** step)) + ADAM.epsilon);
        });
      });
      epoch(step, step);
    }
    expect(relativeGap(gates.state().logWeight, logWeight)).toBeLessThan(1e-3);
    expect(relativeGap(gates.state().logAlpha, logAlpha)).toBeLessThan(1e-3);
    gates.dispose();
  });

  it('draws the log weights to their anchors after a step', () => {
    const anchor = { pull: 0.3, shift: Float64Array.of(0.5, 2, -1) };
    const [free, anchored] = [open('huber', 64), open('huber', 64)];
    free.epoch(1, 99);
    anchored.epoch(1, 99, { anchor });
    const { startWeight, cell } = free.shard;
    const expected = Array.from(
      free.gates.state().logWeight,
      (theta, r) => 0.7 * theta + 0.3 * (Math.log(startWeight[r]) + anchor.shift[cell[r]]),
    );
    expect(relativeGap(anchored.gates.state().logWeight, expected)).toBeLessThan(1e-6);
    for (const { gates } of [free, anchored]) gates.dispose();
  });

  it('takes one λ₀ for all cells, and then counts their open gates together', () => {
    const [byCell, together] = [open('huber'), open('huber')];
    const { openByCell } = byCell.epoch(1, 99, { lambdaL0: new Float64Array(3).fill(2e-3) });
    const found = together.epoch(1, 99, { lambdaL0: Float64Array.of(2e-3) }).openByCell;
    expect([...found]).toEqual([
      expect.closeTo(
        openByCell.reduce((sum, count) => sum + count),
        3,
      ),
    ]);
    expect(together.gates.state()).toEqual(byCell.gates.state());
    for (const { gates } of [byCell, together]) gates.dispose();
  });

  it('gives the same bits whether it is told of the next pass rightly, wrongly or not at all', () => {
    const [plain, told] = [open('huber'), open('huber')];
    const { beta } = plain.objective;
    const hints = [
      { beta, noiseKey: 2 },
      { beta, noiseKey: 77 },
      { beta: 1, noiseKey: 4 },
      { beta, noiseKey: 5 },
    ];
    hints.forEach((next, i) => expect(told.epoch(i + 1, i + 1, { next })).toEqual(plain.epoch(i + 1, i + 1)));
    expect(told.gates.estimate(beta)).toEqual(plain.gates.estimate(beta));
    expect(told.epoch(5, 5)).toEqual(plain.epoch(5, 5));
    expect(told.gates.state()).toEqual(plain.gates.state());
    for (const { gates } of [plain, told]) gates.dispose();
  });

  it('estimates with the output gates when given no noise', () => {
    const { objective, logWeight, logAlpha, gates } = open('huber');
    const expected = referenceEpoch({ ...objective, noise: logAlpha.map(() => 0) }, logWeight, logAlpha);
    expect(relativeGap(gates.estimate(objective.beta), expected.estimates)).toBeLessThan(1e-5);
    gates.dispose();
  });
}
