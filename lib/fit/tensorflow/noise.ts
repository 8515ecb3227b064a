/** `stratumOf` on the device, bit for bit, so that both back ends draw the same noise. */
import { MULTIPLIERS, STRATA, strataNoise, STRATUM_SHIFT } from '../select/noise.js';
import type { Tensor, Tensors } from './tensors.js';

/** Turns the keys of a batch's records into its logistic noise. */
export type Noise = (scratch: Tensors, keys: Tensor) => Tensor;

export function logisticNoise(owner: Tensors, noiseKey: number): Noise {
  const [key, first, second, by15, shift] = [noiseKey, ...MULTIPLIERS, 15, STRATUM_SHIFT].map((bits) =>
    owner.uint32(Uint32Array.of(bits), []),
  );
  const values = owner.float32(strataNoise(noiseKey), [STRATA]);
  return (scratch, keys) =>
    scratch.keep((steps) => {
      const bits = steps.pipe(keys, ['BitwiseXor', key], ['Mul', first]);
      const strata = steps.pipe(
        bits,
        ['RightShift', by15],
        ['BitwiseXor', bits],
        ['Mul', second],
        ['RightShift', shift],
      );
      steps.free(bits);
      return steps.op('Gather', [values, steps.cast(strata, 'int64')]);
    });
}
