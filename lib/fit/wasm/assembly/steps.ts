/** Moves of the gates' parameters. The loops are written as those of gates.ts are. */
import { all, clamp, gatherByCell, multiplyAdd } from './lanes';

/** The same limits as in lib/fit/select/gates.ts. */
const LOG_WEIGHT_LIMIT: f32 = 80;
const LOG_ALPHA_LIMIT: f32 = 20;

/** Updates four pairs of moments, and returns the mean over the root of the square. */
function direction(
  gradient: v128,
  means: usize,
  squares: usize,
  decay: f32,
  squareDecay: f32,
  epsilon: f32,
): v128 {
  // A closed gate's moments would decay for ever, and some processors crawl on subnormal numbers.
  const floor = all(1e-36);
  const mean = multiplyAdd(v128.load(means), all(decay), multiplyAdd(gradient, all(1 - decay), floor));
  const latest = multiplyAdd(f32x4.mul(gradient, gradient), all(1 - squareDecay), floor);
  const square = f32x4.pmin(multiplyAdd(v128.load(squares), all(squareDecay), latest), all(1e36));
  v128.store(means, mean);
  v128.store(squares, square);
  return f32x4.div(mean, f32x4.add(f32x4.sqrt(square), all(epsilon)));
}

/** One step of Adam. Bias corrections are already folded into `rate` and `epsilon`. */
export function stepAdam(
  count: usize,
  logWeight: usize,
  logAlpha: usize,
  weightMean: usize,
  weightSquare: usize,
  alphaMean: usize,
  alphaSquare: usize,
  byTheta: usize,
  byAlpha: usize,
  rate: f32,
  decay: f32,
  squareDecay: f32,
  epsilon: f32,
): void {
  let i: usize = 0;
  do {
    const ofTheta = direction(
      v128.load(byTheta + i),
      weightMean + i,
      weightSquare + i,
      decay,
      squareDecay,
      epsilon,
    );
    const theta = multiplyAdd(ofTheta, all(-rate), v128.load(logWeight + i));
    v128.store(logWeight + i, clamp(theta, -LOG_WEIGHT_LIMIT, LOG_WEIGHT_LIMIT));
    const ofAlpha = direction(
      v128.load(byAlpha + i),
      alphaMean + i,
      alphaSquare + i,
      decay,
      squareDecay,
      epsilon,
    );
    const alpha = multiplyAdd(ofAlpha, all(-rate), v128.load(logAlpha + i));
    v128.store(logAlpha + i, clamp(alpha, -LOG_ALPHA_LIMIT, LOG_ALPHA_LIMIT));
  } while ((i += 16) < count << 2);
}

/** Moves each log weight the share `pull` of the way to its log start plus its cell's shift. */
export function anchorWeights(
  count: usize,
  logWeight: usize,
  logStart: usize,
  cell: usize,
  cellShift: usize,
  pull: f32,
): void {
  let i: usize = 0;
  do {
    const now = v128.load(logWeight + i);
    const gap = f32x4.add(f32x4.sub(v128.load(logStart + i), now), gatherByCell(cellShift, cell + (i >> 1)));
    v128.store(logWeight + i, clamp(multiplyAdd(gap, all(pull), now), -LOG_WEIGHT_LIMIT, LOG_WEIGHT_LIMIT));
  } while ((i += 16) < count << 2);
}
