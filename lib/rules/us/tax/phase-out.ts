/** The share lost, from 0 at `start` to 1 once income is `width` above it. */
export function phasedOut(income: number, start: number, width: number): number {
  return income <= start ? 0 : Math.min(1, (income - start) / width);
}

/** How many steps, "or fraction thereof", income is above `start`. */
export function stepsAbove(income: number, start: number, step: number): number {
  return Math.ceil(Math.max(0, income - start) / step);
}
