/**
 * TensorFlow's raw ops, straight on the binding. The package's JavaScript layer is not used: it has no
 * variables, sparse products, unsigned integers or float64, and it checks indices on the host.
 */
import type { Attribute, TensorBinding } from './binding.js';

/** The binding's id for a tensor. It lives until the `Tensors` that made it is disposed of. */
export type Tensor = number & { readonly tensor: true };
export type Shape = readonly number[];
/** An op to apply to the tensor before it, with its other inputs. */
export type Stage = readonly [op: string, ...inputs: Tensor[]];

/** TensorFlow's own codes. */
const TYPES = { float32: 1, float64: 2, int32: 3, int64: 9, uint32: 22 } as const;
const KINDS = { string: 0, boolean: 3, type: 4, shape: 5 } as const;
type Type = keyof typeof TYPES;

/** A variable of this name belongs to its handle, and is freed with it. */
const ANONYMOUS = 'cd2c89b7-88b7-44c8-ad83-06c2a9158347';

const typed = (name: string, type: Type): Attribute => ({ name, type: KINDS.type, value: TYPES[type] });
export const flag = (name: string): Attribute => ({ name, type: KINDS.boolean, value: true });

/** Makes tensors and owns them. The binding may go on using an array that it is given, so pass a fresh one. */
export class Tensors {
  private readonly owned = new Set<number>();

  constructor(private readonly binding: TensorBinding) {}

  /** Whatever `work` makes is freed when it ends, unless another owner takes it. */
  scope<T>(work: (scratch: Tensors) => T): T {
    const scratch = new Tensors(this.binding);
    try {
      return work(scratch);
    } finally {
      scratch.dispose();
    }
  }

  /** A scope whose result, which it must have made itself, is kept. */
  keep(work: (scratch: Tensors) => Tensor): Tensor {
    return this.scope((scratch) => this.take(work(scratch), scratch));
  }

  take(tensor: Tensor, from: Tensors): Tensor {
    from.owned.delete(tensor);
    return this.own(tensor);
  }

  free(tensor: Tensor): void {
    if (this.owned.delete(tensor)) this.binding.deleteTensor(tensor);
  }

  dispose(): void {
    for (const tensor of this.owned) this.free(tensor as Tensor);
  }

  op(name: string, inputs: Tensor[], attributes: readonly Attribute[] = []): Tensor {
    return this.own(this.binding.executeOp(name, attributes, inputs, 1)[0].id);
  }

  /** An op with no output. */
  run(name: string, inputs: Tensor[]): void {
    this.binding.executeOp(name, [], inputs, 0);
  }

  /** Frees each result on the way as soon as it is used, so the next one reuses memory that is still in cache. */
  pipe(first: Tensor, ...stages: Stage[]): Tensor {
    return stages.reduce((input, [name, ...others]) => {
      const output = this.op(name, [input, ...others]);
      if (input !== first) this.free(input);
      return output;
    }, first);
  }

  cast(tensor: Tensor, type: Type): Tensor {
    return this.op('Cast', [tensor], [typed('DstT', type)]);
  }

  scalar(value: number): Tensor {
    return this.float32(Float32Array.of(value), []);
  }

  float32(values: Float32Array, shape: Shape): Tensor {
    return this.create(values, shape, 'float32');
  }

  /** For shapes and axes only: TensorFlow keeps int32 on the host. */
  int32(values: Shape): Tensor {
    return this.create(Int32Array.from(values), [values.length], 'int32');
  }

  /** The values are not negative. */
  int64(values: ArrayLike<number>, shape: Shape): Tensor {
    const halves = new Int32Array(2 * values.length);
    for (let i = 0; i < values.length; i++) halves[2 * i] = values[i];
    return this.create(halves, shape, 'int64');
  }

  // The binding carries neither uint32 nor float64, so their bits travel as another type of the same width.

  uint32(values: Uint32Array, shape: Shape): Tensor {
    const bits = new Float32Array(values.buffer, values.byteOffset, values.length);
    return this.relabel(this.create(bits, shape, 'float32'), 'uint32');
  }

  float64(values: Float64Array, shape: Shape): Tensor {
    const bits = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    return this.relabel(this.create(bits, shape, 'int64'), 'float64');
  }

  read32(tensor: Tensor): Float32Array {
    return new Float32Array(this.binding.tensorDataSync(tensor).buffer);
  }

  read64(tensor: Tensor): Float64Array {
    const bits = this.op('Bitcast', [tensor], [typed('type', 'int64')]);
    return new Float64Array(this.binding.tensorDataSync(bits).buffer);
  }

  /** A float32 matrix that ops can change in place. */
  variable(values: Float32Array, shape: Shape): Tensor {
    const handle = this.op(
      'VarHandleOp',
      [],
      [
        typed('dtype', 'float32'),
        { name: 'shape', type: KINDS.shape, value: [-1, -1] },
        { name: 'shared_name', type: KINDS.string, value: ANONYMOUS },
      ],
    );
    this.scope((scratch) => this.assign(handle, scratch.float32(values, shape)));
    return handle;
  }

  /** It shares the variable's memory. While it lives, a change to the variable costs a copy. */
  current(variable: Tensor): Tensor {
    return this.op('ReadVariableOp', [variable], [typed('dtype', 'float32')]);
  }

  assign(variable: Tensor, value: Tensor): void {
    this.run('AssignVariableOp', [variable, value]);
  }

  private create(values: Float32Array | Int32Array, shape: Shape, type: Type): Tensor {
    return this.own(this.binding.createTensor(shape, TYPES[type], values));
  }

  private relabel(bits: Tensor, type: Type): Tensor {
    const relabelled = this.op('Bitcast', [bits], [typed('type', type)]);
    this.free(bits);
    return relabelled;
  }

  private own(id: number): Tensor {
    this.owned.add(id);
    return id as Tensor;
  }
}
