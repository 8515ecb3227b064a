/** What a report carries for its script, as JSON. Both the writer and the page use this file. */
import { formatPercent } from '../../common/format.js';

export const LEVELS = ['national', 'state', 'district', 'other'] as const;

/** A relative error past this is a miss. */
export const MISSED = 0.01;

/** A list for each field, with an entry for each target. */
export interface TargetData {
  readonly name: readonly string[];
  readonly area: readonly string[];
  /** A position in `LEVELS`. */
  readonly level: readonly number[];
  /** A position in `families`. */
  readonly family: readonly number[];
  readonly families: readonly string[];
  readonly value: readonly number[];
  readonly estimate: readonly number[];
  readonly error: readonly number[];
  readonly startError: readonly number[];
  /** Why a target was missed, or is not to be trusted, for those where that is known. */
  readonly remarks: Readonly<Record<number, string>>;
}

export interface AreaData {
  readonly area: string;
  readonly level: string;
  readonly records: number;
  readonly effective_households: number;
}

export interface Bin {
  readonly from: number;
  readonly to: number;
  readonly records: number;
}

export interface LossPoint {
  readonly epoch: number;
  readonly loss: number;
}

/** A group's name, and the columns of `summarise --reform`. One that is not defined is null. */
export interface ImpactRow {
  readonly group: string;
  readonly figures: Readonly<Record<string, number | null>>;
}

export interface ReportData {
  readonly targets: TargetData;
  readonly areas: readonly AreaData[];
  readonly weights: readonly Bin[];
  readonly loss: readonly LossPoint[];
  /** The sizes of the errors in this run and in the other, on the targets that both have. */
  readonly comparison?: { readonly own: readonly number[]; readonly other: readonly number[] };
  readonly impact?: { readonly deciles: readonly ImpactRow[]; readonly areas: readonly ImpactRow[] };
}

/** What stands under a target's name. */
export function remarkOn({ area, remarks }: TargetData, target: number): string {
  return [area[target], remarks[target]].filter(Boolean).join(' · ');
}

export function signedPercent(fraction: number): string {
  // Rounding noise is not worth its digits.
  if (Math.abs(fraction) < 5e-7) return '0.0%';
  return `${fraction > 0 ? '+' : '−'}${formatPercent(Math.abs(fraction))}`;
}

/** `12.3M`, `950`, `0.0123`. */
export function compact(value: number): string {
  return value
    .toLocaleString('en-US', { notation: 'compact', maximumSignificantDigits: 3 })
    .replace('-', '−');
}

export function signedDollars(value: number): string {
  const size =
    Math.abs(value) < 1e5 ? Math.round(Math.abs(value)).toLocaleString('en-US') : compact(Math.abs(value));
  return `${size === '0' ? '' : value > 0 ? '+' : '−'}$${size}`;
}

/** A change in a rate, in percentage points. */
export function signedPoints(change: number): string {
  const size = Math.abs(100 * change).toFixed(2);
  return `${Number(size) === 0 ? '' : change > 0 ? '+' : '−'}${size} pt`;
}
