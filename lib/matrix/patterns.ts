/** Folds a batch's records into patterns: one for each distinct thing that a household contributes. */
import { concatenate, gather, groupBy, Growing } from '../common/arrays.js';
import type { Measure } from '../targets/target.js';
import type { Chunk } from './chunk.js';
import type { Layout, OwnRow } from './layout.js';
import type { Placed } from './placement.js';
import type { PatternEntries } from './shard.js';
import { ASSUMED } from './variants.js';

/** A measure's value for each household under the assumed flags, and for each variant. */
export type MeasureValues = readonly [assumed: Float64Array, variants: Float64Array];

type OwnValues = Omit<OwnRow, 'measure'> & { readonly values: MeasureValues };

/** For each household of a batch, the chunk's fields of the same names. */
export type BatchHouseholds = Pick<Chunk, 'household' | 'surveyWeight' | 'householdKey'>;

export function foldPatterns(
  layout: Layout,
  households: BatchHouseholds,
  placed: Placed,
  variantOf: Int32Array,
  valuesOf: (measure: Measure) => MeasureValues,
  /** For each record. It is needed only if a row is for a county. */
  countyOf?: Uint32Array,
): Chunk {
  // A record's values are at its household's row among the assumed ones, or at its variant's.
  const sideOf = (record: number): number => Number(variantOf[record] !== ASSUMED);
  const rowOf = (record: number): number =>
    variantOf[record] === ASSUMED ? placed.household[record] : variantOf[record];
  const wide = new EntriesWriter(layout.wide.map(valuesOf));
  const slots = new EntriesWriter(layout.slots.map(valuesOf));
  const patternHousehold = new Growing(Uint32Array);
  const patternOf = new Uint32Array(variantOf.length);
  const patternOfVariant = new Int32Array(variantOf.length).fill(-1);

  for (let record = 0, first = 0, assumedPattern = -1; record < variantOf.length; record++) {
    if (placed.household[record] !== placed.household[record - 1])
      [first, assumedPattern] = [patternHousehold.length, -1];
    const variant = variantOf[record];
    let pattern = variant === ASSUMED ? assumedPattern : patternOfVariant[variant];
    if (pattern < 0) {
      wide.draft(sideOf(record), rowOf(record));
      slots.draft(sideOf(record), rowOf(record));
      pattern = first;
      while (pattern < patternHousehold.length && !(wide.matches(pattern) && slots.matches(pattern)))
        pattern++;
      const isNew = pattern === patternHousehold.length;
      wide.settle(isNew);
      slots.settle(isNew);
      if (isNew) patternHousehold.push(placed.household[record]);
      if (variant === ASSUMED) assumedPattern = pattern;
      else patternOfVariant[variant] = pattern;
    }
    patternOf[record] = pattern;
  }

  const { start, members } = groupBy(patternOf, patternHousehold.length);
  const withValues = ({ row, measure, county }: OwnRow): OwnValues => ({
    row,
    county,
    values: valuesOf(measure),
  });
  const ownRows = layout.own.map((rows) => rows.map(withValues));
  const countyRows = new Map([...layout.counties].map(([county, rows]) => [county, rows.map(withValues)]));
  const own = {
    start: new Uint32Array(start.length),
    record: new Growing(Uint16Array),
    row: new Growing(Uint32Array),
    value: new Growing(Float64Array),
  };
  const addOwn = (rows: readonly OwnValues[], record: number, position: number): void => {
    for (const { row, county, values } of rows) {
      const value = values[sideOf(record)][rowOf(record)];
      if (value === 0 || (county !== undefined && county !== countyOf?.[record])) continue;
      own.record.push(position);
      own.row.push(row);
      own.value.push(value);
    }
  };
  for (let p = 0; p < patternHousehold.length; p++) {
    for (let i = start[p]; i < start[p + 1]; i++) {
      const record = members[i];
      if (countyOf) addOwn(countyRows.get(countyOf[record]) ?? [], record, i - start[p]);
      addOwn(ownRows[placed.cell[record]], record, i - start[p]);
    }
    own.start[p + 1] = own.row.length;
  }
  return {
    household: gather(households.household, patternHousehold.done()),
    surveyWeight: gather(households.surveyWeight, patternHousehold.done()),
    householdKey: gather(households.householdKey, patternHousehold.done()),
    wide: wide.done(),
    slots: slots.done(),
    records: { start, cell: gather(placed.cell, members), clone: gather(placed.clone, members) },
    own: { start: own.start, record: own.record.done(), row: own.row.done(), value: own.value.done() },
  };
}

/** Writes a pattern's entries as a draft, to be kept only if no earlier pattern has the same. */
class EntriesWriter {
  private readonly sides: Float64Array[][];
  private readonly start = [0];
  private index = new Uint32Array(0);
  private value = new Float64Array(0);
  private end = 0;

  constructor(measures: readonly MeasureValues[]) {
    this.sides = [0, 1].map((side) => measures.map((values) => values[side]));
  }

  draft(side: number, row: number): void {
    const measures = this.sides[side];
    let { end } = this;
    if (end + measures.length > this.index.length) {
      const more = 64 * measures.length + end;
      this.index = concatenate([this.index, new Uint32Array(more)]);
      this.value = concatenate([this.value, new Float64Array(more)]);
    }
    const { index, value } = this;
    for (let m = 0; m < measures.length; m++) {
      const entry = measures[m][row];
      if (entry === 0) continue;
      index[end] = m;
      value[end++] = entry;
    }
    this.end = end;
  }

  matches(pattern: number): boolean {
    const { start, index, value, end } = this;
    const draft = start[start.length - 1];
    if (start[pattern + 1] - start[pattern] !== end - draft) return false;
    for (let e = start[pattern], d = draft; d < end; e++, d++) {
      if (index[e] !== index[d] || value[e] !== value[d]) return false;
    }
    return true;
  }

  settle(keep: boolean): void {
    if (keep) this.start.push(this.end);
    else this.end = this.start[this.start.length - 1];
  }

  done(): PatternEntries {
    return {
      start: Uint32Array.from(this.start),
      index: this.index.subarray(0, this.end),
      value: this.value.subarray(0, this.end),
    };
  }
}
