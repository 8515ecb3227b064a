/** How a job's matrix is cut up. It is settled once, and is all that a stage needs besides the inputs. */
import { z } from 'zod';
import { positionsWhere, total } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { checkLimit } from '../common/limits.js';
import { areaName } from '../geography/area.js';
import { districtsOf } from '../geography/districts.js';
import { stateCode, STATES, type State } from '../geography/states.js';
import { householdWeights, type Survey } from '../survey/survey.js';
import type { Target } from '../targets/target.js';

/** The state or district of a household in a survey that does not record one. */
export const NOWHERE = 0;

/** A state, which is one shard, and its districts, which are that shard's cells. */
const regionSchema = z.object({ state: z.number(), districts: z.array(z.number()), batches: z.number() });

export const planSchema = z.object({
  geography: z.enum(['clone', 'keep']),
  clones: z.number(),
  seed: z.number(),
  drawTakeUp: z.boolean(),
  households: z.number(),
  surveyWeight: z.number(),
  /** Households in a batch. It sets how much memory building takes, and cannot change a result. */
  batchSize: z.number(),
  /** In FIPS order. */
  regions: z.array(regionSchema),
});

export type Region = z.output<typeof regionSchema>;
export type Plan = z.output<typeof planSchema>;
export type PlanOptions = Pick<Plan, 'geography' | 'clones' | 'seed' | 'drawTakeUp' | 'batchSize'>;

/** One batch of households in one state. */
export interface Task {
  readonly shard: number;
  readonly batch: number;
}

export function planMatrix(survey: Survey, targets: readonly Target[], options: PlanOptions): Plan {
  const households = survey.household.ids.length;
  checkLimit('records', households * options.clones);
  const surveyWeight = total(householdWeights(survey));
  if (surveyWeight === 0)
    throw new InputError('every household_weight is zero, so there is nothing to calibrate');
  const regions =
    options.geography === 'clone'
      ? targetedRegions(targets, Math.ceil(households / options.batchSize))
      : surveyedRegions(survey, targets, options.batchSize);
  return { ...options, households, surveyWeight, regions };
}

/** The states that households are cloned into. */
export function targetedStates(targets: readonly Target[]): State[] {
  const named = new Set(targets.map(({ area }) => (area.level === 'national' ? undefined : area.state)));
  return STATES.filter(({ fips }) => named.has(undefined) || named.has(fips));
}

function targetedRegions(targets: readonly Target[], batches: number): Region[] {
  return targetedStates(targets).map((state) => ({
    state: state.fips,
    districts: districtsOf(state),
    batches,
  }));
}

function surveyedRegions(survey: Survey, targets: readonly Target[], batchSize: number): Region[] {
  for (const { area, place } of targets) {
    if (area.level === 'national' || survey.household.columns.has(PLACE_COLUMNS[area.level])) continue;
    throw new InputError(
      `this target is for ${areaName(area)}, but under geography: keep that needs the survey to have ` +
        `${PLACE_COLUMNS[area.level]}; add that column, or use geography: clone`,
      place,
    );
  }
  const districts = surveyPlaces(survey, 'district');
  const found = new Map<number, { households: number; districts: Set<number> }>();
  surveyPlaces(survey, 'state').forEach((state, household) => {
    const region = found.get(state) ?? { households: 0, districts: new Set() };
    found.set(state, region);
    region.households++;
    region.districts.add(districts[household]);
  });
  return [...found]
    .sort(([a], [b]) => a - b)
    .map(([state, region]) => ({
      state,
      districts: [...region.districts].sort((a, b) => a - b),
      batches: Math.ceil(region.households / batchSize),
    }));
}

const PLACE_COLUMNS = { state: 'state_fips', district: 'congressional_district_geoid' } as const;

/** Where the survey puts each household. */
export function surveyPlaces(survey: Survey, level: keyof typeof PLACE_COLUMNS): Uint16Array {
  const column = survey.household.columns.get(PLACE_COLUMNS[level]);
  return column ? new Uint16Array(column.values) : new Uint16Array(survey.household.ids.length).fill(NOWHERE);
}

/** Batch by batch, so that consecutive tasks share the work that does not depend on the state. */
export function tasksOf({ regions }: Plan): Task[] {
  const tasks = regions.flatMap((region, shard) =>
    Array.from({ length: region.batches }, (_, batch) => ({ shard, batch })),
  );
  return tasks.sort((a, b) => a.batch - b.batch || a.shard - b.shard);
}

/** The survey rows of a task's households. */
export function householdsOf(plan: Plan, survey: Survey, { shard, batch }: Task): Uint32Array {
  const [from, to] = [batch * plan.batchSize, Math.min((batch + 1) * plan.batchSize, plan.households)];
  if (plan.geography === 'clone') return Uint32Array.from({ length: to - from }, (_, i) => from + i);
  const states = surveyPlaces(survey, 'state');
  return positionsWhere(states.length, (household) => states[household] === plan.regions[shard].state).slice(
    from,
    to,
  );
}

/** `NC`, or `US` for a survey with no geography. */
export function regionName({ state }: Region): string {
  return state === NOWHERE ? 'US' : stateCode(state);
}

/** About how many records each shard has. */
export function expectedRecords(plan: Plan): number[] {
  const sizes = plan.regions.map((region) =>
    plan.geography === 'clone' ? region.districts.length : region.batches,
  );
  return sizes.map((size) => (plan.households * plan.clones * size) / total(sizes));
}
