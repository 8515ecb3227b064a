/** The files hold the fit's own float64 values, so only the order of addition differs. */
export const TOLERANCE = 1e-6;

export function relativeDifference(found: number, expected: number): number {
  return Math.abs(found - expected) / Math.max(Math.abs(expected), 1);
}
