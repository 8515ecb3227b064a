/** Shapes that many of the law's formulas share. */
import type { Formula, Population } from '../engine/variable.js';

/** A flat rate on one variable. */
export function rateOn(variable: string, parameter: string): Formula {
  return (units, p) => {
    const [base, rate] = [units.number(variable), p.number(parameter)];
    return (i) => rate * base[i];
  };
}

/** The sum of those variables that are above zero; or, with a sign of -1, the size of those below. */
export function positiveParts(units: Population, variables: readonly string[], sign = 1): Float64Array {
  const total = new Float64Array(units.size);
  for (const variable of variables) {
    const values = units.number(variable);
    for (let i = 0; i < total.length; i++) total[i] += Math.max(0, sign * values[i]);
  }
  return total;
}

/** The share lost, from 0 at `start` to 1 once income is `width` above it. */
export function phasedOut(income: number, start: number, width: number): number {
  return income <= start ? 0 : Math.min(1, (income - start) / width);
}

/** How many steps, "or fraction thereof", income is above `start`. */
export function stepsAbove(income: number, start: number, step: number): number {
  return Math.ceil(Math.max(0, income - start) / step);
}

/** Limits are published in whole dollars, rounded up. The margin keeps an exact dollar from gaining one. */
export function roundUp(amount: number): number {
  return Math.ceil(amount - 1e-6);
}
