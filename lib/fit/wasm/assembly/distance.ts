/** Weights from their dual scores u = Aᵀμ, under each distance. lib/fit/refit/weighting.ts has the mathematics. */
import { at, put } from './matrix';

const RAKING = 0;
const LINEAR = 1;

/**
 * Replaces each score by the weight's derivative, writes the weight, and returns the distance's part of the
 * dual objective. A weight stays between `low` and `high` times its start.
 */
export function reweigh(
  distance: i32,
  records: usize,
  scores: usize,
  priors: usize,
  starts: usize,
  low: f64,
  high: f64,
  weights: usize,
): f64 {
  let objective: f64 = 0;
  for (let r: usize = 0; r < records; r++) {
    const prior = at<f64>(priors, r);
    const u = at<f64>(scores, r);
    let weight: f64 = 0;
    let slope: f64 = 0;
    if (prior > 0) {
      const start = at<f64>(starts, r);
      const least = low * start;
      const most = high * start;
      if (distance === RAKING) {
        weight = slope = prior * Math.exp(u);
        if (weight < least || weight > most) {
          weight = weight < least ? least : most;
          slope = 0;
          objective += weight * (u - Math.log(weight / prior));
        }
        objective += weight - prior;
      } else if (distance === LINEAR) {
        const free = prior * (1 + u);
        weight = min(max(free, least), most);
        slope = weight === free ? prior : 0;
        objective += weight * u - ((weight - prior) * (weight - prior)) / (2 * prior);
      } else {
        const steepness = (high - low) / ((1 - low) * (high - 1));
        const origin = Math.log((1 - low) / (high - 1));
        const z = origin + steepness * u;
        const share = 1 / (1 + Math.exp(-z));
        weight = min(least + (most - least) * share, most);
        slope = (most - least) * steepness * share * (1 - share);
        objective += least * u + ((most - least) / steepness) * (softplus(z) - softplus(origin));
      }
    }
    put<f64>(weights, r, weight);
    put<f64>(scores, r, slope);
  }
  return objective;
}

function softplus(z: f64): f64 {
  return max(z, 0) + Math.log1p(Math.exp(-abs(z)));
}
