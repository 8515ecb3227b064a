import { BINS } from './bins.js';

export const LEAF = -1;
/** 32-bit words in a set of bins or categories. */
export const SET_WORDS = BINS / 32;

/** Node 0 is the root. A node's right child comes straight after its left. */
export interface Splits {
  /** For a number its position; for categories −2 − position; or `LEAF`. */
  readonly feature: Int32Array;
  /** Numbers up to this go left. For categories, where in `sets` the set of those that go right begins. */
  readonly threshold: Float64Array;
  /** The left child, or a leaf's number. */
  readonly child: Uint32Array;
  readonly sets: Int32Array;
}

export interface Tree extends Splits {
  /** Leaf l holds `donors[start[l]]` up to `donors[start[l + 1]]`, in ascending order. */
  readonly start: Uint32Array;
  readonly donors: Uint32Array;
  readonly leafWeight: Float64Array;
}

export function leafOf({ feature, threshold, child, sets }: Splits, x: Float64Array): number {
  let node = 0;
  for (let f = feature[0]; f !== LEAF; f = feature[node]) {
    if (f >= 0) node = child[node] + +(x[f] > threshold[node]);
    else {
      const category = x[-2 - f] | 0;
      node = child[node] + ((sets[(threshold[node] | 0) + (category >> 5)] >>> (category & 31)) & 1);
    }
  }
  return child[node];
}
