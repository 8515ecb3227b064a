export { reweigh } from './distance';
export {
  addByCell,
  anchorWeights,
  chainGradients,
  drawNoise,
  openGates,
  spreadByCell,
  stepGates,
} from './gates';
export { accumulateGrid, projectGrid } from './grid';
export { addHessian, eliminate, substitute } from './hessian';
export { accumulate32, accumulate64, project32, project64 } from './products';
