import { readFileSync } from 'node:fs';
import type { ArrayType, NumberArray } from '../../common/arrays.js';
import { LimitError } from '../../common/errors.js';
import { formatBytes } from '../../common/format.js';
import { builtFile } from '../../common/paths.js';

/** The functions of assembly/index.ts. They take numbers and addresses, which are numbers too. */
export type Kernels = Record<
  | 'accumulate'
  | 'project'
  | 'accumulateRuns'
  | 'projectRuns'
  | 'accumulateLists'
  | 'projectLists'
  | 'accumulateLines'
  | 'projectLines'
  | 'fill'
  | 'addUp'
  | 'pickNoise'
  | 'openGates'
  | 'weighGates'
  | 'exponentiate'
  | 'chainGradients'
  | 'stepAdam'
  | 'anchorWeights'
  | 'spreadByCell'
  | 'addByCell'
  | 'reweigh'
  | 'addHessian'
  | 'eliminate'
  | 'substitute',
  (...numbers: number[]) => number
>;

// Node's type declarations leave WebAssembly out.
interface Memory {
  readonly buffer: ArrayBuffer;
  grow(pages: number): number;
}
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Memory: new (descriptor: { initial: number; maximum: number; shared: boolean }) => Memory;
  Instance: new (module: object, imports: object) => { exports: Kernels };
};

const VECTOR = 16;
const PAGE = 2 ** 16;
export const ARENA_BYTES = 2 ** 32 - PAGE;
let compiled: object | undefined;

/**
 * A WebAssembly memory with the kernels bound to it, handed out like a stack. Each shard has its own, so the
 * 4 GiB ceiling applies to a shard and not to a job.
 */
export class Arena {
  readonly kernels: Kernels;
  // A shared memory never moves, so views of it stay valid when it grows.
  private readonly memory = new WebAssembly.Memory({ initial: 1, maximum: 2 ** 16, shared: true });
  // The first page holds the kernels' own tables.
  private top = PAGE;
  private everUsed = PAGE;
  /** Growing gives the memory a new buffer object. */
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(builtFile('lib/fit/wasm/kernels.wasm')));
    // An instance's own exports are a dictionary, which is slow to look in.
    this.kernels = { ...new WebAssembly.Instance(compiled, { env: { memory: this.memory } }).exports };
  }

  /** An array of zeros, padded so that a kernel may run on past its end by a vector. */
  allocate<T extends NumberArray>(type: ArrayType<T>, length: number): T {
    const start = this.top;
    const end = start + 64 * Math.ceil((length * type.BYTES_PER_ELEMENT + VECTOR) / 64);
    if (end > ARENA_BYTES) {
      throw new LimitError(
        `one state needs more than the ${formatBytes(ARENA_BYTES)} that a shard can hold; use fewer clones or households`,
      );
    }
    const missing = end - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE));
    new Uint8Array(this.memory.buffer).fill(0, start, Math.min(end, this.everUsed));
    this.top = end;
    this.everUsed = Math.max(this.everUsed, end);
    this.buffers.add(this.memory.buffer);
    return new type(this.memory.buffer, start, length);
  }

  copy<T extends NumberArray>(values: T): T {
    const copied = this.allocate(values.constructor as ArrayType<T>, values.length);
    copied.set(values);
    return copied;
  }

  /** Copies an array unless it is here already. */
  hold<T extends NumberArray>(values: T): T {
    return this.buffers.has(values.buffer) ? values : this.copy(values);
  }

  /** Returns a function that frees everything allocated from now on. */
  mark(): () => void {
    const { top } = this;
    return () => {
      this.top = top;
    };
  }
}
