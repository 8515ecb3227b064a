/** Weighted statistics of one amount. The definitions are microdf's, and docs/analysis.md gives them. */
import { gather, groupBy, total } from '../common/arrays.js';

export class Distribution {
  /** `values` ascend, and every weight is above 0. `rows` says which of the caller's rows each is. */
  constructor(
    readonly values: Float64Array,
    readonly weights: Float64Array,
    readonly rows: Uint32Array,
  ) {}

  /** Rows with no weight are left out. */
  static of(values: Float64Array, weights: Float64Array): Distribution {
    const rows = new Uint32Array(values.length)
      .map((_, row) => row)
      .filter((row) => weights[row] > 0)
      .sort((a, b) => values[a] - values[b] || a - b);
    return new Distribution(gather(values, rows), gather(weights, rows), rows);
  }

  /** `groupOf` has a number below `groups` for each of the caller's rows. */
  split(groupOf: Uint32Array, groups: number): Distribution[] {
    const { start, members } = groupBy(gather(groupOf, this.rows), groups);
    return Array.from({ length: groups }, (_, group) => {
      const own = members.subarray(start[group], start[group + 1]);
      return new Distribution(gather(this.values, own), gather(this.weights, own), gather(this.rows, own));
    });
  }

  count(): number {
    return total(this.weights);
  }

  /** The weighted sum of the amount, or of something worked out from it. */
  sum(of: (value: number, row: number) => number = (value) => value): number {
    const { values, weights, rows } = this;
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += weights[i] * of(values[i], rows[i]);
    return sum;
  }

  mean(of?: (value: number, row: number) => number): number {
    return this.sum(of) / this.count();
  }

  /** The least value with at least this share of the weight at or below it. */
  quantile(level: number): number {
    const whole = this.count();
    let reached = 0;
    return this.values.find((_, i) => (reached += this.weights[i]) / whole >= level) ?? NaN;
  }

  gini(): number {
    const { values, weights } = this;
    let [below, amountBelow, gaps] = [0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      gaps += weights[i] * (values[i] * below - amountBelow);
      below += weights[i];
      amountBelow += weights[i] * values[i];
    }
    if (below === 0) return NaN;
    return amountBelow === 0 ? 0 : gaps / (below * amountBelow);
  }

  /** What the lowest share of the weight holds of the total. A row on the boundary counts in part. */
  bottomShare(share: number): number {
    return this.shareFrom(0, 1, share);
  }

  topShare(share: number): number {
    return this.shareFrom(this.values.length - 1, -1, share);
  }

  /** From 1 to 10 for each of the caller's rows, and 0 where it has no weight. Equal values share the higher. */
  deciles(length: number): Uint32Array {
    const { values, weights, rows } = this;
    const whole = this.count();
    const deciles = new Uint32Array(length);
    for (let from = 0, to = 0, reached = 0; from < values.length; from = to) {
      do reached += weights[to++];
      while (values[to] === values[from]);
      const decile = Math.min(10, Math.ceil((reached / whole) * 10));
      for (let i = from; i < to; i++) deciles[rows[i]] = decile;
    }
    return deciles;
  }

  private shareFrom(first: number, step: number, share: number): number {
    const { values, weights } = this;
    let held = 0;
    for (let i = first, left = share * this.count(); left > 0 && i >= 0 && i < values.length; i += step) {
      held += values[i] * Math.min(left, weights[i]);
      left -= weights[i];
    }
    const whole = this.sum();
    return whole === 0 ? NaN : held / whole;
  }
}
