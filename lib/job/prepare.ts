/** The first stage: reads and checks a job's inputs, and plans its matrix. Most bad input is refused here. */
import { isAbsolute, join, relative, resolve } from 'node:path';
import { z } from 'zod';
import { sha256File } from '../common/hash.js';
import { checkBudget } from '../fit/select/budget.js';
import { completeFitOptions } from '../fit/settings.js';
import { countyShares, readBlocks } from '../geography/places.js';
import { checkCounties } from '../matrix/counties.js';
import { planMatrix, planSchema, targetedStates, type Plan } from '../matrix/plan.js';
import { chooseAreas } from '../publish/export/areas.js';
import type { Inputs } from '../publish/inputs-folder.js';
import { openRules } from '../rules/open.js';
import type { Rules } from '../rules/rules.js';
import { readSurvey } from '../survey/read.js';
import { NO_STATE_INPUTS } from '../survey/state-inputs.js';
import type { Survey } from '../survey/survey.js';
import { conflictWarnings, findConflicts } from '../targets/conflicts.js';
import { gatherTargets } from '../targets/gather.js';
import { checkMeasures } from '../targets/measure.js';
import { weighGroups } from './importance.js';
import type { Job } from './job.js';
import { parseJob } from './read-job.js';
import { checkShardSizes } from './size.js';
import { donorOf, withDonor } from './steps/schema.js';
import type { StepHooks } from './steps/staged.js';

/** Each call into Python is slow whatever its size, so that engine gets larger batches. */
const BATCH = {
  builtin: { households: 6000, records: 3e6 },
  'policyengine-us': { households: 15_000, records: 1e7 },
};

/** Everything about a prepared job but its survey and targets. It is plain JSON. */
export interface Manifest {
  readonly job: Job;
  readonly plan: Plan;
  /** The SHA-256 of each file read, by its path from the job's folder. */
  readonly inputs: Readonly<Record<string, string>>;
  readonly warnings: readonly string[];
}

export const manifestSchema = z.object({
  job: z.unknown().transform((job) => parseJob(job)),
  plan: planSchema,
  inputs: z.record(z.string(), z.string()),
  warnings: z.array(z.string()),
});

export interface PreparedJob extends Inputs {
  readonly manifest: Manifest;
}

/** The job's paths are relative to `folder`. */
export async function prepareJob(job: Job, folder: string, hooks: StepHooks = {}): Promise<PreparedJob> {
  const locate = (path: string): string => (isAbsolute(path) ? path : join(folder, path));
  const { all, files: targetFiles, ...published } = await gatherTargets(job, locate);
  const { targets, ...weighed } = weighGroups(published.targets, job.importance);
  const read = await readSurvey(locate(job.survey), { year: job.year });
  const steps = (job.prepare ?? []).map((step) => withDonor(step, locate));
  const states = job.geography === 'clone' ? targetedStates(all).map(({ fips }) => fips) : [];
  const { survey, stateInputs, ...staged } =
    steps.length > 0
      ? await (await import('./steps/run-steps.js')).runSteps(read, steps, job, states, hooks)
      : { survey: read.survey, stateInputs: NO_STATE_INPUTS, warnings: [] };
  const batch = BATCH[job.rules];
  const clones = job.geography === 'keep' ? 1 : job.clones;
  const plan = planMatrix(survey, job.geography === 'clone' ? all : targets, {
    geography: job.geography,
    clones,
    seed: job.seed,
    drawTakeUp: job.take_up === 'draw',
    batchSize: Math.min(batch.households, Math.ceil(batch.records / clones)),
  });
  checkShardSizes(plan);
  if (job.export) {
    const cells = plan.regions.flatMap(({ state, districts }) =>
      districts.map((own) => [state, own] as const),
    );
    chooseAreas(job.export.areas, cells, () => true, { file: 'export.areas' });
  }
  const blocks = job.blocks === undefined ? [] : [locate(job.blocks)];
  const districts = plan.regions.flatMap((region) => region.districts);
  const places = blocks.length > 0 ? await readBlocks(blocks[0], districts) : countyShares();
  checkCounties(plan, places, survey, targets);
  const conflicts = await withRules(job, survey, (rules) => {
    checkMeasures(targets, rules, survey);
    return Promise.resolve(findConflicts(targets, { entityOf: (name) => rules.variables.get(name)?.entity }));
  });
  const warnings = [...published.warnings, ...weighed.warnings, ...conflictWarnings(conflicts)];
  if (clones !== job.clones)
    warnings.push('clones is set aside: geography keep leaves each household where it is');

  const inputs: Record<string, string> = {};
  for (const file of [
    ...read.files,
    ...steps.flatMap((step) => donorOf(step) ?? []),
    ...targetFiles,
    ...blocks,
  ])
    inputs[relative(resolve(folder), resolve(file))] = await sha256File(file);
  return {
    manifest: { job, plan, inputs, warnings: [...read.warnings, ...staged.warnings, ...warnings] },
    survey,
    targets,
    places,
    stateInputs,
  };
}

/** Refuses a budget that plainly cannot be met. The fit checks again, once it knows where the records are. */
export function checkFitOptions({ job, plan }: Manifest): void {
  const { records } = completeFitOptions(job.fit).options;
  if (records !== undefined) checkBudget(records, plan.households * plan.clones, 1);
}

export function rulesFor(job: Job, survey: Survey): Promise<Rules> {
  return openRules({ engine: job.rules, year: job.year, survey });
}

export async function withRules<T>(job: Job, survey: Survey, use: (rules: Rules) => Promise<T>): Promise<T> {
  const rules = await rulesFor(job, survey);
  try {
    return await use(rules);
  } finally {
    await rules.close();
  }
}
