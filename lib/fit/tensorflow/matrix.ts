/** A constant matrix on the device, stored dense or sparse. */
import { Growing } from '../../common/arrays.js';
import { flag, type Tensor, type Tensors } from './tensors.js';

/** Measured nanoseconds for both passes over an element of a dense matrix, and over an entry of a sparse one. */
export const DENSE_COST = 0.4;
export const SPARSE_COST = 5;

/** A matrix of `inputs` × `outputs`. Lanes are float32, and the totals over them are float64. */
export interface Matrix {
  /** Takes 1 × inputs, and gives outputs × 1. */
  totals(scratch: Tensors, lanes: Tensor): Tensor;
  /** The transpose: takes outputs × 1, and gives inputs × 1. */
  spread(scratch: Tensors, factors: Tensor): Tensor;
}

/** Gathers the non-zeros of a matrix. */
export class MatrixBuilder {
  private readonly places = new Growing(Uint32Array);
  private readonly values = new Growing(Float64Array);

  constructor(
    private readonly inputs: number,
    private readonly outputs: number,
  ) {}

  add(input: number, output: number, value: number): void {
    this.places.push(input);
    this.places.push(output);
    this.values.push(value);
  }

  get empty(): boolean {
    return this.values.length === 0;
  }

  build(owner: Tensors): Matrix {
    const isDense = this.inputs * this.outputs * DENSE_COST <= this.values.length * SPARSE_COST;
    if (!isDense) return this.sparse(owner);
    const matrix = this.dense(owner);
    return {
      totals: (scratch, lanes) =>
        scratch.cast(
          scratch.op('MatMul', [matrix, lanes], [flag('transpose_a'), flag('transpose_b')]),
          'float64',
        ),
      spread: (scratch, factors) => scratch.op('MatMul', [matrix, scratch.cast(factors, 'float32')]),
    };
  }

  dense(owner: Tensors): Tensor {
    const [places, values] = [this.places.done(), this.values.done()];
    const elements = new Float32Array(this.inputs * this.outputs);
    for (let e = 0; e < values.length; e++)
      elements[places[2 * e] * this.outputs + places[2 * e + 1]] += values[e];
    return owner.float32(elements, [this.inputs, this.outputs]);
  }

  /** This op adds one term after another, which in float32 would lose digits in a large batch. */
  private sparse(owner: Tensors): Matrix {
    const { length } = this.values;
    const matrix = [
      owner.int64(this.places.done(), [length, 2]),
      owner.float64(this.values.done().slice(), [length]),
      owner.int64([this.inputs, this.outputs], [2]),
    ];
    const PRODUCT = 'SparseTensorDenseMatMul';
    return {
      totals: (scratch, lanes) =>
        scratch.op(
          PRODUCT,
          [...matrix, scratch.cast(lanes, 'float64')],
          [flag('adjoint_a'), flag('adjoint_b')],
        ),
      spread: (scratch, factors) => scratch.cast(scratch.op(PRODUCT, [...matrix, factors]), 'float32'),
    };
  }
}
