export const METHODS = ['qrf', 'ols', 'hotdeck'] as const;
export type ImputeMethod = (typeof METHODS)[number];

/** Columns are named as a table's are once read: in lower case, with `_` for spaces. */
export interface ImputeOptions {
  readonly predictors: readonly string[];
  /** Each is conditioned on the predictors and on those before it. */
  readonly variables: readonly string[];
  /** The donor's column of weights. Default: equal weights. */
  readonly weight?: string;
  /** Columns whose numbers are codes and not amounts. Text and `state_fips` always are. */
  readonly categorical?: readonly string[];
  /** Default: `qrf`. */
  readonly method?: ImputeMethod;
  /** Default: 42. */
  readonly seed?: number;
  /** Default: 100. */
  readonly trees?: number;
  /** The fewest donors in a leaf or a hot deck. Default: twice the cube root of their number, or a twentieth of it if that is less. */
  readonly neighbours?: number;
  /** Default: one for each core, up to 8. It never changes a result. */
  readonly threads?: number;
}

export const DEFAULT_SEED = 42;
export const DEFAULT_TREES = 100;
