/** Weighted least squares on standardised numbers and on categories, with one coefficient for each category. */
import { total } from '../common/arrays.js';
import { checkLimit } from '../common/limits.js';
import { featureOf, type Sample } from './model.js';

/** A ridge too slight to move a well-posed fit. It settles collinear features, such as a full set of categories. */
const RIDGE = 1e-8;

export class Design {
  readonly terms: number;
  private readonly first: number[] = [];
  private readonly centre: number[] = [];
  private readonly scale: number[] = [];
  /** The terms of one row that are not zero, the intercept first. */
  private readonly term: Uint32Array;
  private readonly value: Float64Array;

  constructor(private readonly sample: Sample) {
    const { categories, weight } = sample;
    const mean = (values: Float64Array): number =>
      total(values.map((value, row) => value * weight[row])) / total(weight);
    let terms = 1;
    categories.forEach((count, feature) => {
      const values = featureOf(sample, feature);
      const centre = mean(values);
      const varies = values.some((value) => value !== values[0]);
      this.first.push(terms);
      this.centre.push(centre);
      this.scale.push(varies ? 1 / Math.sqrt(mean(values.map((value) => (value - centre) ** 2))) : 0);
      terms += count || 1;
    });
    checkLimit('regressionTerms', terms);
    this.terms = terms;
    this.term = new Uint32Array(categories.length + 1);
    this.value = new Float64Array(categories.length + 1).fill(1);
  }

  predict(coefficients: Float64Array, x: Float64Array, offset = 0): number {
    this.encode(x, offset);
    let sum = 0;
    for (let i = 0; i < this.term.length; i++) sum += coefficients[this.term[i]] * this.value[i];
    return sum;
  }

  /** For each donor. */
  fitted(coefficients: Float64Array): Float64Array {
    const { x, y, categories } = this.sample;
    return y.map((_, row) => this.predict(coefficients, x, row * categories.length));
  }

  /** `ridge` is added to the diagonal, but not for the intercept. */
  solve(response: Float64Array, weight: Float64Array, ridge = RIDGE * total(weight)): Float64Array {
    const { terms, term, value, sample } = this;
    const gram = new Float64Array(terms * terms);
    const moments = new Float64Array(terms);
    for (let row = 0; row < response.length; row++) {
      this.encode(sample.x, row * sample.categories.length);
      for (let i = 0; i < term.length; i++) {
        const weighted = weight[row] * value[i];
        moments[term[i]] += weighted * response[row];
        for (let j = 0; j <= i; j++) gram[term[i] * terms + term[j]] += weighted * value[j];
      }
    }
    for (let i = 1; i < terms; i++) gram[i * terms + i] += ridge;
    return solveCholesky(gram, moments);
  }

  private encode(x: Float64Array, offset: number): void {
    const { categories } = this.sample;
    for (let f = 0; f < categories.length; f++) {
      this.term[f + 1] = this.first[f] + (categories[f] > 0 ? x[offset + f] : 0);
      if (categories[f] === 0) this.value[f + 1] = (x[offset + f] - this.centre[f]) * this.scale[f];
    }
  }
}

/** Uses the lower triangle of `a`, and overwrites both arguments. */
function solveCholesky(a: Float64Array, b: Float64Array): Float64Array {
  const n = b.length;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = a[i * n + j];
      for (let k = 0; k < j; k++) sum -= a[i * n + k] * a[j * n + k];
      a[i * n + j] = i === j ? Math.sqrt(sum) : sum / a[j * n + j];
    }
    for (let k = 0; k < i; k++) b[i] -= a[i * n + k] * b[k];
    b[i] /= a[i * n + i];
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let k = i + 1; k < n; k++) b[i] -= a[k * n + i] * b[k];
    b[i] /= a[i * n + i];
  }
  return b;
}
