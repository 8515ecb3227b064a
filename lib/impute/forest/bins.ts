/** Features as small whole numbers, so that a node finds its best split by counting and never sorts. */
import { featureOf, firstAtLeast, type Sample } from '../model.js';

/** Also the most categories that a feature may have. */
export const BINS = 1024;

export interface BinnedFeature {
  readonly ofDonor: Uint16Array;
  /** The least and the greatest value in each bin. Empty for categories, which are their own bins. */
  readonly least: Float64Array;
  readonly most: Float64Array;
}

export function binFeatures(sample: Sample): BinnedFeature[] {
  return sample.categories.map((categories, feature) => {
    const values = featureOf(sample, feature);
    if (categories === 0) return binNumbers(values);
    return { ofDonor: new Uint16Array(values), least: new Float64Array(0), most: new Float64Array(0) };
  });
}

/** Bins hold equal numbers of distinct values, so a spike at zero takes one and leaves the rest to the tail. */
function binNumbers(values: Float64Array): BinnedFeature {
  const distinct = values
    .slice()
    .sort()
    .filter((value, at, sorted) => at === 0 || value !== sorted[at - 1]);
  const bins = Math.min(BINS, distinct.length);
  const first = (bin: number): number => Math.floor((bin * distinct.length) / bins);
  const least = Float64Array.from({ length: bins }, (_, bin) => distinct[first(bin)]);
  const most = least.map((_, bin) => distinct[first(bin + 1) - 1]);
  const ofDonor = new Uint16Array(values.length);
  for (let row = 0; row < values.length; row++) ofDonor[row] = firstAtLeast(most, values[row]);
  return { ofDonor, least, most };
}
