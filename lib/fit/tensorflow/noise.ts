/** `gateUniform` on the device, bit for bit, so that both back ends draw the same noise. */
import type { Shape, Tensor, Tensors } from './tensors.js';

const STEPS = 2 ** 23;
/** u is kept this far from 0 and 1. */
const LEAST_UNIFORM = 1e-6;

/** The first round of `scramble` distributes over ^, so each key can take it alone, once. */
function firstRound(key: number): number {
  return (key ^ (key >>> 16)) >>> 0;
}

export function recordKeys(owner: Tensors, keys: Uint32Array, shape: Shape): Tensor {
  return owner.uint32(keys.map(firstRound), shape);
}

/** Turns the `recordKeys` of a batch into its logistic noise. */
export type Noise = (scratch: Tensors, keys: Tensor) => Tensor;

export function logisticNoise(owner: Tensors, noiseKey: number): Noise {
  const [key, first, second, by15, by16, by9] = [firstRound(noiseKey), 0x7feb352d, 0x846ca68b, 15, 16, 9].map(
    (bits) => owner.uint32(Uint32Array.of(bits), []),
  );
  const [half, rest, least, most] = [0.5, STEPS - 0.5, LEAST_UNIFORM, 1 / LEAST_UNIFORM].map((value) =>
    owner.scalar(value),
  );
  return (scratch, keys) =>
    scratch.keep((steps) => {
      const x = steps.pipe(keys, ['BitwiseXor', key], ['Mul', first]);
      const y = steps.pipe(x, ['RightShift', by15], ['BitwiseXor', x], ['Mul', second]);
      steps.free(x);
      const drawn = steps.cast(
        steps.pipe(y, ['RightShift', by16], ['BitwiseXor', y], ['RightShift', by9]),
        'float32',
      );
      steps.free(y);
      const above = steps.op('Sub', [rest, drawn]);
      return steps.pipe(drawn, ['AddV2', half], ['RealDiv', above], ['ClipByValue', least, most], ['Log']);
    });
}
