/** A finished run, as data. */
import { z } from 'zod';
import type { Places } from '../geography/places.js';
import type { StateInputs } from '../survey/state-inputs.js';
import type { Survey } from '../survey/survey.js';
import type { FlagColumn } from '../tables/column.js';
import type { Target } from '../targets/target.js';
import { findingsSchema, gateSchema, solveSchema } from './diagnose/schema.js';

export const RUN_FORMAT = { format: 'steelyard-run', version: 1 } as const;

/** In order of state, district, household and clone. */
export interface KeptRecords {
  /** A row of the survey. */
  readonly household: Uint32Array;
  readonly clone: Uint16Array;
  /** A FIPS code and a GEOID, or 0 where the survey has no such geography. */
  readonly state: Uint16Array;
  readonly district: Uint16Array;
  readonly weight: Float64Array;
}

const summarySchema = z.object({
  records: z.number(),
  targets: z.number(),
  median_error: z.number(),
  mean_error: z.number(),
  within_1_percent: z.number(),
  within_10_percent: z.number(),
  effective_sample_size: z.number(),
});
export type Summary = z.output<typeof summarySchema>;

/** What run.json holds. */
export const runRecordSchema = z.object({
  steelyard: z.string(),
  job: z.unknown(),
  /** The SHA-256 of each file read, by its path from the job file. */
  inputs: z.record(z.string(), z.string()),
  seconds: z.record(z.string(), z.number()),
  warnings: z.array(z.string()),
  summary: summarySchema,
  solve: solveSchema,
  findings: findingsSchema,
  gates: z.array(gateSchema),
});
export type RunRecord = z.output<typeof runRecordSchema>;

export interface Run {
  readonly record: RunRecord;
  readonly survey: Survey;
  readonly targets: readonly Target[];
  /** The counties or blocks from which a clone's is drawn. Default: the built-in counties. */
  readonly places?: Places;
  /** Imputed inputs that replace the survey's in each state. */
  readonly stateInputs?: StateInputs;
  readonly kept: KeptRecords;
  /** The drawn flags, with the rows of `takeHouseholds(survey, kept.household)`. Empty under `take_up: keep`. */
  readonly takeUp: ReadonlyMap<string, FlagColumn>;
  /** For each target. */
  readonly estimate: Float64Array;
  readonly startEstimate: Float64Array;
  /** How many of all the records contribute to it. */
  readonly support: Float64Array;
  /** The survey row of the household that contributes most to it, and that household's share. */
  readonly topHousehold: Uint32Array;
  readonly topShare: Float64Array;
  /** The target that it pulls against, or −1. */
  readonly opponent: Int32Array;
}
