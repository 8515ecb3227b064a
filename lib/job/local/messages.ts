/** What the main thread and the worker threads say to each other. */
import type { ErrorData } from '../../common/errors.js';
import type { FitOptions } from '../../fit/options.js';
import type { Goals } from '../../fit/part.js';
import type { Task } from '../../matrix/plan.js';
import type { Shard } from '../../matrix/shard.js';
import type { Manifest } from '../prepare.js';
import type { Progress } from '../progress.js';
import type { Package } from './package.js';
import type { PublishOrder } from './publish-orders.js';

export interface BuildOrder {
  readonly kind: 'build';
  /** A package that has its inputs already. */
  readonly folder: string;
  readonly manifest: Manifest;
  readonly tasks: readonly Task[];
}

export interface FitOrder {
  readonly kind: 'fit';
  readonly source: Package;
  /** Those of the package, or others of the same measures and areas. */
  readonly targets: Uint8Array;
  readonly owned: readonly number[];
  readonly checkpoints?: { readonly folder: string; readonly resumeFrom?: number };
}

export interface MatrixOrder extends Pick<FitOrder, 'checkpoints'> {
  readonly kind: 'matrix';
  /** Those that the thread owns, of so many slices in all. */
  readonly shards: readonly Shard[];
  readonly slices: number;
  readonly goals: Goals;
  readonly fit: FitOptions;
  readonly seed: number;
}

export type Order = BuildOrder | FitOrder | MatrixOrder | PublishOrder;

export type Report<Result> =
  | { readonly kind: 'progress'; readonly progress: Progress }
  /** It is answered with the sum. */
  | { readonly kind: 'sum'; readonly parts: ReadonlyMap<number, Float64Array> }
  | { readonly kind: 'result'; readonly result: Result }
  | { readonly kind: 'done' }
  | { readonly kind: 'failed'; readonly error: ErrorData };
