/**
 * Finds a node's best split. Each donor adds an amount to one slot: its weight to its class, or its weighted
 * response to the only slot. Maximising Σ slot² ÷ weight over both sides then minimises the Gini impurity or the
 * squared error.
 */
import { BINS, type BinnedFeature } from './bins.js';
import { SET_WORDS } from './tree.js';

export interface Responses {
  readonly slots: number;
  readonly slot: Uint16Array;
  readonly amount: Float64Array;
  readonly weight: Float64Array;
}

/** A split must gain more than rounding could. */
const LEAST_GAIN = 1e-12;

export class Splitter {
  /** The best split so far, if `feature` is not −1: the first `cut` of the `occupied` bins in `order` go left. */
  feature = -1;
  cut = 0;
  occupied = 0;
  leftDonors = 0;
  order = new Uint16Array(BINS);

  private score = 0;
  private nodeWeight = 0;
  private tried = new Uint16Array(BINS);
  /** For each bin: donors, weight, then the slots. All zero between calls. */
  private readonly histogram: Float64Array;
  private readonly seen = new Int32Array(SET_WORDS);
  private readonly whole: Float64Array;
  private readonly left: Float64Array;

  constructor(
    private readonly responses: Responses,
    private readonly rows: Uint32Array,
    readonly leastDonors: number,
  ) {
    this.histogram = new Float64Array(BINS * (responses.slots + 2));
    this.whole = new Float64Array(responses.slots);
    this.left = new Float64Array(responses.slots);
  }

  /** Starts on the node of `rows[from]` up to `rows[to]`. */
  begin(from: number, to: number): void {
    const { rows, whole } = this;
    const { slot, amount, weight } = this.responses;
    let sum = 0;
    let squares = 0;
    for (let k = 0; k < whole.length; k++) whole[k] = 0;
    for (let i = from; i < to; i++) {
      whole[slot[rows[i]]] += amount[rows[i]];
      sum += weight[rows[i]];
    }
    for (let k = 0; k < whole.length; k++) squares += whole[k] * whole[k];
    this.nodeWeight = sum;
    this.score = (squares / sum) * (1 + LEAST_GAIN);
    this.feature = -1;
  }

  /** Tries a feature, and says whether it varies in the node. */
  try(feature: number, { ofDonor, most }: BinnedFeature, from: number, to: number): boolean {
    const { histogram, tried } = this;
    const stride = this.responses.slots + 2;
    const occupied = this.count(ofDonor, from, to);
    if (most.length === 0) this.orderCategories(occupied);
    if (this.scan(occupied, to - from)) {
      this.feature = feature;
      this.occupied = occupied;
      this.tried = this.order;
      this.order = tried;
    }
    for (let i = 0; i < occupied; i++) {
      for (let at = tried[i] * stride, end = at + stride; at < end; at++) histogram[at] = 0;
    }
    return occupied > 1;
  }

  /** Fills the histogram, and lists the occupied bins, so that a small node never visits the empty ones. */
  private count(ofDonor: Uint16Array, from: number, to: number): number {
    const { histogram, rows, seen, tried } = this;
    const { slots, slot, amount, weight } = this.responses;
    const stride = slots + 2;
    for (let i = from; i < to; i++) {
      const row = rows[i];
      const bin = ofDonor[row];
      const at = bin * stride;
      histogram[at]++;
      histogram[at + 1] += weight[row];
      histogram[at + 2 + slot[row]] += amount[row];
      seen[bin >> 5] |= 1 << (bin & 31);
    }
    let occupied = 0;
    for (let word = 0; word < SET_WORDS; word++) {
      for (let bits = seen[word]; bits !== 0; bits &= bits - 1) {
        tried[occupied++] = 32 * word + 31 - Math.clz32(bits & -bits);
      }
      seen[word] = 0;
    }
    return occupied;
  }

  /** By their mean in the largest slot. With one slot or two classes, the best subset is a cut of this order. */
  private orderCategories(occupied: number): void {
    const { histogram, whole } = this;
    const stride = whole.length + 2;
    const largest = 2 + whole.indexOf(Math.max(...whole));
    const mean = (bin: number): number => histogram[bin * stride + largest] / histogram[bin * stride + 1];
    this.tried.subarray(0, occupied).sort((a, b) => mean(a) - mean(b) || a - b);
  }

  private scan(occupied: number, donors: number): boolean {
    const { histogram, tried, whole, left, leastDonors, nodeWeight } = this;
    const slots = whole.length;
    let leftDonors = 0;
    let leftWeight = 0;
    let better = false;
    for (let k = 0; k < slots; k++) left[k] = 0;
    for (let cut = 1; cut < occupied; cut++) {
      const at = tried[cut - 1] * (slots + 2);
      leftDonors += histogram[at];
      leftWeight += histogram[at + 1];
      if (donors - leftDonors < leastDonors) break;
      let leftSquares = 0;
      let rightSquares = 0;
      for (let k = 0; k < slots; k++) {
        const sum = (left[k] += histogram[at + 2 + k]);
        leftSquares += sum * sum;
        rightSquares += (whole[k] - sum) * (whole[k] - sum);
      }
      if (leftDonors < leastDonors || leftWeight >= nodeWeight) continue;
      const score = leftSquares / leftWeight + rightSquares / (nodeWeight - leftWeight);
      if (score <= this.score) continue;
      this.score = score;
      this.cut = cut;
      this.leftDonors = leftDonors;
      better = true;
    }
    return better;
  }
}
