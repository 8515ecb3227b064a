/** The L0 objective in plain float64 on a written-out matrix: what every back end is checked against. */
import { strataNoise, stratumOf } from '../../lib/fit/select/noise.js';
import { times } from './shards.js';

export interface Objective {
  dense: number[][];
  targets: number[];
  loss: 'huber' | 'upstream';
  beta: number;
  /** For each record. */
  lambdaL0: number[];
  lambdaL2: number;
  noise: number[];
}

const sigmoid = (x: number) => 1 / (1 + Math.exp(-x));

export function logisticNoise(keys: Uint32Array, noiseKey: number): number[] {
  return Array.from(keys, (key) => strataNoise(noiseKey)[stratumOf(key, noiseKey)]);
}

export function referenceEpoch(objective: Objective, logWeight: number[], logAlpha: number[]) {
  const { dense, targets, beta, lambdaL0, lambdaL2, noise } = objective;
  const soft = logAlpha.map((a, r) => sigmoid((a + noise[r]) / beta));
  const gates = soft.map((s) => Math.min(Math.max(1.2 * s - 0.1, 0), 1));
  const weights = gates.map((gate, r) => gate * Math.exp(logWeight[r]));
  const open = logAlpha.map((a) => sigmoid(a + beta * Math.log(11)));
  const estimates = times(dense, weights);

  const rows = estimates.map((estimate, t) => {
    const scale = objective.loss === 'upstream' ? targets[t] + 1 : Math.abs(targets[t]) || 1;
    const error = (estimate - targets[t]) / scale;
    if (objective.loss === 'upstream' || Math.abs(error) <= 0.25)
      return { loss: error ** 2, slope: (2 * error) / scale };
    return { loss: 0.5 * Math.abs(error) - 0.0625, slope: (0.5 * Math.sign(error)) / scale };
  });
  const targetLoss = rows.reduce((sum, row) => sum + row.loss, 0);
  const penalty = open.reduce(
    (sum, p, r) => sum + lambdaL0[r] * p + lambdaL2 * Math.exp(2 * logWeight[r]),
    0,
  );

  const byWeight = weights.map((_, r) => rows.reduce((sum, row, t) => sum + row.slope * dense[t][r], 0));
  return {
    estimates,
    open,
    targetLoss,
    loss: targetLoss + penalty,
    byLogWeight: byWeight.map((slope, r) => slope * weights[r] + 2 * lambdaL2 * Math.exp(2 * logWeight[r])),
    byLogAlpha: byWeight.map((slope, r) => {
      const gateSlope = gates[r] > 0 && gates[r] < 1 ? (1.2 * soft[r] * (1 - soft[r])) / beta : 0;
      return slope * Math.exp(logWeight[r]) * gateSlope + lambdaL0[r] * open[r] * (1 - open[r]);
    }),
  };
}

/** The largest difference, relative to the largest expected value. */
export function relativeGap(found: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (found.length !== expected.length) return Infinity;
  const gaps = Array.from(expected, (value, i) => Math.abs(found[i] - value));
  return Math.max(0, ...gaps) / (Math.max(0, ...Array.from(expected, Math.abs)) || 1);
}
