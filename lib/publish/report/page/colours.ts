/** From blue to red by way of yellow, which readers who confuse red and green can tell apart. */
import { MISSED } from '../data.js';

export const [BLUE, PALE_BLUE, YELLOW, ORANGE, RED] = ['#2c7c99', '#9ccbd9', '#f5d272', '#ec8b42', '#b3261e'];
export const [GREY, EMPTY] = ['#98a2ae', '#eceff2'];

export const STYLE = { fontFamily: 'inherit', fontSize: '12px', color: '#3b4654' };

/** A value is in the first band whose limit it does not pass. The last band has none. */
export interface Bands {
  readonly limits: readonly number[];
  readonly labels: readonly string[];
  readonly colours: readonly string[];
}

export const ERROR_BANDS: Bands = {
  limits: [0.001, MISSED, 0.05, 0.1],
  labels: ['within 0.1%', 'to 1%', 'to 5%', 'to 10%', 'over 10%'],
  colours: [BLUE, PALE_BLUE, YELLOW, ORANGE, RED],
};

export const SAMPLE_BANDS: Bands = {
  limits: [30, 50, 100, 300],
  labels: ['30 or fewer', 'to 50', 'to 100', 'to 300', 'over 300'],
  colours: [RED, ORANGE, YELLOW, PALE_BLUE, BLUE],
};

export function bandOf({ limits }: Bands, value: number): number {
  return limits.filter((limit) => value > limit).length;
}

/** Bands of changes, by quantile: blue where the change is for the better, and red where it is for the worse. */
export function changeBands(
  values: readonly number[],
  better: 1 | -1,
  format: (value: number) => string,
): Bands {
  const sorted = Float64Array.from(values).sort();
  const cuts = [0.2, 0.4, 0.6, 0.8].map((share) =>
    Number((sorted[Math.floor(share * sorted.length)] ?? 0).toPrecision(2)),
  );
  const [least, most] = [sorted.at(0) ?? 0, sorted.at(-1) ?? 0];
  const limits = [...new Set([...cuts, 0])].filter((cut) => cut > least && cut < most).sort((a, b) => a - b);
  const edges = [least, ...limits, most];
  const middles = edges.slice(1).map((edge, at) => (better * (edge + edges[at])) / 2);
  const colours = middles.map((middle) => {
    if (middle === 0) return GREY;
    const alike = middles.filter((other) => other * middle > 0);
    const depth = alike.filter((other) => Math.abs(other) <= Math.abs(middle)).length / alike.length;
    return `hsl(${middle > 0 ? 196 : 8} 58% ${Math.round(97 - 65 * depth)}%)`;
  });
  return {
    limits,
    colours,
    labels: middles.map((_, at) => `${format(edges[at])} to ${format(edges[at + 1])}`),
  };
}
