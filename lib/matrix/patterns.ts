/** Folds a batch's records into patterns: one for each distinct thing that a household contributes. */
import { gather, groupBy } from '../common/arrays.js';
import type { Measure } from '../targets/target.js';
import type { Chunk } from './chunk.js';
import { PatternWriter, RecordWriter, type MeasureValues } from './entries.js';
import type { Layout, OwnRow } from './layout.js';
import type { Placed } from './placement.js';
import { ASSUMED } from './variants.js';

/** For each household of a batch, the chunk's fields of the same names. */
export type BatchHouseholds = Pick<Chunk, 'household' | 'surveyWeight' | 'householdKey'>;

/** A task's records, with what the rules found for them. */
export interface Calculated {
  readonly placed: Placed;
  /** For each record. Its values are at this row of the variants', or at its household's of the assumed ones. */
  readonly variantOf: Int32Array;
  readonly valuesOf: (measure: Measure) => MeasureValues;
  /** For each record. It is needed only if a row is for a county. */
  readonly countyOf?: Uint32Array;
}

type OwnValues = Omit<OwnRow, 'measure'> & { readonly values: MeasureValues };

const NO_ROWS: readonly OwnValues[] = [];

/** One serves many tasks, so that its writers keep their room. */
export class PatternFolder {
  private readonly wide = new PatternWriter();
  private readonly slots = new PatternWriter();
  private readonly own = new RecordWriter();

  fold(layout: Layout, households: BatchHouseholds, records: Calculated): Chunk {
    const { placed, valuesOf } = records;
    this.wide.begin(layout.wide.map(valuesOf));
    this.slots.begin(layout.slots.map(valuesOf));
    const { patternOf, householdOf } = this.findPatterns(records);
    const { start, members } = groupBy(patternOf, householdOf.length);
    const withValues = (rows: readonly OwnRow[]): OwnValues[] =>
      rows.map(({ row, measure, county }) => ({ row, county, values: valuesOf(measure) }));
    const ofCounties = new Map([...layout.counties].map(([county, rows]) => [county, withValues(rows)]));
    return {
      household: gather(households.household, householdOf),
      surveyWeight: gather(households.surveyWeight, householdOf),
      householdKey: gather(households.householdKey, householdOf),
      wide: this.wide.done(),
      slots: this.slots.done(),
      records: { start, cell: gather(placed.cell, members), clone: gather(placed.clone, members) },
      own: this.ownEntries(records, start, members, layout.own.map(withValues), ofCounties),
    };
  }

  /** Gives each record's pattern, and each pattern's household. */
  private findPatterns({ placed: { start }, variantOf }: Calculated): {
    patternOf: Uint32Array;
    householdOf: Uint32Array;
  } {
    const patternOf = new Uint32Array(variantOf.length);
    const householdOf: number[] = [];
    const ofVariant: (number | undefined)[] = [];
    for (let household = 0; household < start.length - 1; household++) {
      const first = householdOf.length;
      let ofAssumed: number | undefined;
      for (let record = start[household]; record < start[household + 1]; record++) {
        const variant = variantOf[record];
        let pattern = variant === ASSUMED ? ofAssumed : ofVariant[variant];
        if (pattern === undefined) {
          const next = householdOf.length;
          if (variant === ASSUMED) pattern = ofAssumed = this.write(0, household, first, next);
          else pattern = ofVariant[variant] = this.write(1, variant, first, next);
          if (pattern === next) householdOf.push(household);
        }
        patternOf[record] = pattern;
      }
    }
    return { patternOf, householdOf: new Uint32Array(householdOf) };
  }

  /** The pattern from `first` on that has these values. If none has, they are kept as pattern `next`. */
  private write(side: number, row: number, first: number, next: number): number {
    const { wide, slots } = this;
    wide.draft(side, row);
    slots.draft(side, row);
    let pattern = first;
    while (pattern < next && !(wide.matches(pattern) && slots.matches(pattern))) pattern++;
    wide.settle(pattern === next);
    slots.settle(pattern === next);
    return pattern;
  }

  /** Pattern p has the records `members[start[p]]` up to `start[p + 1]`. */
  private ownEntries(
    { placed: { household, cell }, variantOf, countyOf }: Calculated,
    start: Uint32Array,
    members: Uint32Array,
    ofCells: readonly (readonly OwnValues[])[],
    ofCounties: ReadonlyMap<number, readonly OwnValues[]>,
  ): Chunk['own'] {
    const { own } = this;
    const ownStart = new Uint32Array(start.length);
    own.begin();
    for (let p = 0; p < start.length - 1; p++) {
      for (let i = start[p]; i < start[p + 1]; i++) {
        const record = members[i];
        const variant = variantOf[record];
        const side = variant === ASSUMED ? 0 : 1;
        const at = variant === ASSUMED ? household[record] : variant;
        const county = countyOf?.[record];
        if (county !== undefined)
          addRows(own, ofCounties.get(county) ?? NO_ROWS, i - start[p], side, at, county);
        addRows(own, ofCells[cell[record]], i - start[p], side, at, county);
      }
      ownStart[p + 1] = own.length;
    }
    return own.done(ownStart);
  }
}

function addRows(
  own: RecordWriter,
  rows: readonly OwnValues[],
  position: number,
  side: number,
  at: number,
  inCounty?: number,
): void {
  for (let i = 0; i < rows.length; i++) {
    const { row, county, values } = rows[i];
    if (county === undefined || county === inCounty) own.add(position, row, values[side][at]);
  }
}
