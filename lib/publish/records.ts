/** A run's kept records as a survey, on which the rules give what the fit saw. */
import { gather, positionsWhere } from '../common/arrays.js';
import { FINER_PLACES, STATE_NAMES } from '../geography/columns.js';
import { countyShares, placeDraws } from '../geography/places.js';
import { NOWHERE } from '../matrix/plan.js';
import type { TakeUpFlag } from '../rules/rules.js';
import { membership, takeHouseholds, type Extract } from '../survey/households.js';
import { holder, takeInputs } from '../survey/state-inputs.js';
import { byEntity, ENTITIES, type Entity } from '../survey/survey.js';
import { flagColumn, numberColumn, type Column, type Columns } from '../tables/column.js';
import { variablesOf } from '../targets/measure.js';
import { placeColumns } from './place-columns.js';
import type { Run } from './run.js';

export type RecordSource = Pick<
  Run,
  'record' | 'survey' | 'targets' | 'places' | 'stateInputs' | 'kept' | 'takeUp'
>;
export type FlagEntities = readonly Pick<TakeUpFlag, 'name' | 'entity'>[];

/** A household for each record. Ids are the source's, so those of clones repeat. */
export interface StateRecords extends Extract {
  /** For each household, its position in `run.kept`. */
  readonly records: Uint32Array;
  /** Those of its columns that are the records' own, and not copies of the survey's. */
  readonly own: Columns;
}

/** PolicyEngine derives these from `household_weight`, so stored ones would be out of date. */
const WEIGHTS = ENTITIES.map((entity) => `${entity}_weight`);

/** The states that have records, in FIPS order. A survey with no geography has the one state `NOWHERE`. */
export function keptStates({ kept }: Pick<Run, 'kept'>): number[] {
  return [...new Set(kept.state)];
}

/** One state's records, with their weights, places and take-up flags. `flags` is `rules.takeUpFlags`. */
export function recordsInState(run: RecordSource, state: number, flags: FlagEntities): StateRecords {
  const { kept } = run;
  const records = positionsWhere(kept.state.length, (record) => kept.state[record] === state);
  const { survey, sourceRows } = takeHouseholds(run.survey, gather(kept.household, records));
  const own = byEntity(() => new Map<string, Column>());
  const numbers = (values: Uint16Array): Column => numberColumn(new Float64Array(gather(values, records)));
  own.household.set('household_weight', numberColumn(gather(kept.weight, records)));
  if (state !== NOWHERE) own.household.set('state_fips', numbers(kept.state));
  if (records.some((record) => kept.district[record] !== NOWHERE))
    own.household.set('congressional_district_geoid', numbers(kept.district));
  const { geography, seed } = placementOf(run);
  if (geography === 'clone') {
    const draw = placeDraws(run.places ?? countyShares(), seed, survey.household.ids);
    const codes = Array.from(records, (record, row) => draw(row, kept.clone[record], kept.district[record]));
    for (const [name, column] of placeColumns(codes)) own.household.set(name, column);
  }

  for (const [name, column] of takeInputs(run.stateInputs?.get(state), { survey, sourceRows }))
    own[holder(survey, name)].set(name, column);
  for (const [name, { values }] of run.takeUp) {
    const entity = flags.find((flag) => flag.name === name)?.entity;
    if (!entity) throw new RangeError(`the rules do not know the take-up flag ${name}`);
    const first = unitsBefore(run).get(state)?.[entity] ?? 0;
    own[entity].set(name, flagColumn(values.slice(first, first + sourceRows[entity].length)));
  }

  const replaced = new Set([...outdated(run), ...ENTITIES.flatMap((entity) => [...own[entity].keys()])]);
  const placed = byEntity((entity) => {
    const stored = [...survey[entity].columns].filter(([name]) => !replaced.has(name));
    const columns = entity === 'household' ? [...own[entity], ...stored] : [...stored, ...own[entity]];
    return { ...survey[entity], columns: new Map(columns) };
  });
  return {
    survey: placed,
    sourceRows,
    records,
    own: new Map(ENTITIES.flatMap((entity) => [...own[entity]])),
  };
}

function placementOf({ record }: RecordSource): { geography: string; seed: number } {
  return record.job as { geography: string; seed: number };
}

function outdated(run: RecordSource): string[] {
  const cloned = placementOf(run).geography === 'clone';
  // A target on such a column was fitted to the stored values, so they stay.
  const fitted = new Set(variablesOf(run.targets));
  const unused = [...WEIGHTS, ...(cloned ? FINER_PLACES : [])].filter((name) => !fitted.has(name));
  return cloned ? [...unused, ...STATE_NAMES] : unused;
}

const counted = new WeakMap<Run['kept'], Map<number, Record<Entity, number>>>();

/** For each state, how many units the records of earlier states have. It is counted once for a run. */
function unitsBefore({ survey, kept }: RecordSource): Map<number, Record<Entity, number>> {
  const known = counted.get(kept);
  if (known) return known;
  const before = new Map(keptStates({ kept }).map((state) => [state, byEntity(() => 0)]));
  for (const entity of ENTITIES) {
    const { start } = membership(survey, entity);
    let [record, units] = [0, 0];
    for (const [state, counts] of before) {
      counts[entity] = units;
      for (; kept.state[record] === state; record++)
        units += start[kept.household[record] + 1] - start[kept.household[record]];
    }
  }
  counted.set(kept, before);
  return before;
}
