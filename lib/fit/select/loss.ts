import type { Part } from '../part.js';
import type { GateSettings } from '../settings.js';

/** Past this relative error the loss is linear, so that a target out of reach cannot drown the others. */
const CLIP = 0.25;

/** The loss on rows `from` up to `to`. Writes its gradient by each of their estimates. */
export function rowLoss(
  kind: GateSettings['loss'],
  { value, scale, importance }: Pick<Part, 'value' | 'scale' | 'importance'>,
  estimates: Float64Array,
  gradient: Float64Array,
  [from, to]: readonly [number, number],
): number {
  let loss = 0;
  for (let row = from; row < to; row++) {
    const divisor = kind === 'upstream' ? value[row] + 1 || 1 : scale[row];
    const error = (estimates[row] - value[row]) / divisor;
    const clipped = kind === 'upstream' ? error : Math.min(Math.max(error, -CLIP), CLIP);
    loss += importance[row] * clipped * (2 * error - clipped);
    gradient[row] = (2 * importance[row] * clipped) / divisor;
  }
  return loss;
}
