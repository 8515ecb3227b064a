import { addHessian as hessianBy } from './hessian';
import { Matrix } from './matrix';
import { accumulate as accumulateBy, project as projectBy } from './products';

export { reweigh } from './distance';
export { chainGradients, exponentiate, openGates, pickNoise, weighGates } from './gates';
export { anchorWeights, stepAdam } from './steps';
export { addByCell, addUp, fill, spreadByCell } from './arrays';
export { eliminate, substitute } from './hessian';
export { accumulateLines, projectLines } from './lines';
export { accumulateLists, projectLists } from './lists';
export { accumulateRuns, projectRuns } from './runs';

export function accumulate(matrix: Matrix, weights: usize, totals: usize, shape: i32): void {
  if (matrix.narrow) accumulateBy<u16>(matrix, weights, totals, shape);
  else accumulateBy<u32>(matrix, weights, totals, shape);
}

export function project(matrix: Matrix, factors: usize, result: usize, shape: i32): void {
  if (matrix.narrow) projectBy<u16>(matrix, factors, result, shape);
  else projectBy<u32>(matrix, factors, result, shape);
}

export function addHessian(matrix: Matrix, slopes: usize, wideBlock: usize, blocks: usize): void {
  if (matrix.narrow) hessianBy<u16>(matrix, slopes, wideBlock, blocks);
  else hessianBy<u32>(matrix, slopes, wideBlock, blocks);
}
