/** `gateUniform` on the device, bit for bit, so that both back ends draw the same noise. */
import type { Tensor, Tensors } from './tensors.js';

const STEPS = 2 ** 20;

/** Turns the keys of a batch's records into its logistic noise. */
export type Noise = (scratch: Tensors, keys: Tensor) => Tensor;

export function logisticNoise(owner: Tensors, noiseKey: number): Noise {
  const [key, first, second, by15, by12, odd] = [noiseKey, 0x7feb352d, 0x846ca68b, 15, 12, 1].map((bits) =>
    owner.uint32(Uint32Array.of(bits), []),
  );
  const whole = owner.scalar(STEPS);
  return (scratch, keys) =>
    scratch.keep((steps) => {
      const x = steps.pipe(keys, ['BitwiseXor', key], ['Mul', first]);
      const y = steps.pipe(
        x,
        ['RightShift', by15],
        ['BitwiseXor', x],
        ['Mul', second],
        ['RightShift', by12],
        ['BitwiseOr', odd],
      );
      steps.free(x);
      const drawn = steps.cast(y, 'float32');
      steps.free(y);
      return steps.pipe(drawn, ['RealDiv', steps.op('Sub', [whole, drawn])], ['Log']);
    });
}
