/**
 * The gates' logistic noise. An epoch draws one value from each of 4,096 equally likely strata, and each record
 * takes the one that its key picks. So a record's noise is logistic, and yet costs no logarithm of its own.
 */
import { uniform } from '../../common/random.js';
import { logit } from './gates.js';

export const STRATUM_SHIFT = 20;
export const STRATA = 2 ** (32 - STRATUM_SHIFT);
/** Both keys are hashes already, so two multiplications mix them enough. One would not. */
export const MULTIPLIERS = [0x7feb352d, 0x846ca68b] as const;
/** As in l0-python. */
const LEAST_UNIFORM = 1e-6;

export function stratumOf(recordKey: number, noiseKey: number): number {
  const bits = Math.imul(recordKey ^ noiseKey, MULTIPLIERS[0]);
  return Math.imul(bits ^ (bits >>> 15), MULTIPLIERS[1]) >>> STRATUM_SHIFT;
}

let latest: { noiseKey: number; values: Float32Array } | undefined;

/** The value of each stratum. Every shard asks for the same, so the latest is kept. */
export function strataNoise(noiseKey: number): Float32Array {
  if (latest?.noiseKey !== noiseKey) {
    const values = new Float32Array(STRATA);
    for (let stratum = 0; stratum < STRATA; stratum++) {
      const u = (stratum + uniform(noiseKey, stratum)) / STRATA;
      values[stratum] = logit(Math.min(Math.max(u, LEAST_UNIFORM), 1 - LEAST_UNIFORM));
    }
    latest = { noiseKey, values };
  }
  return latest.values;
}
