/** Explains a finished run from its own folder: the households behind a target, or the targets a record feeds. */
import { InputError } from '../common/errors.js';
import { didYouMean } from '../common/suggest.js';
import { districtName } from '../geography/districts.js';
import { stateCode } from '../geography/states.js';
import { NOWHERE } from '../matrix/plan.js';
import { keptStates, recordsInState } from '../publish/records.js';
import type { Run } from '../publish/run.js';
import { Totaller } from '../publish/validate/totals.js';
import { takeHouseholds } from '../survey/households.js';
import { MeasureEvaluator, variablesOf } from '../targets/measure.js';
import type { Target } from '../targets/target.js';
import { withRules } from './prepare.js';
import { parseJob } from './read-job.js';

/** A source household, with its kept clones in the target's area added up. */
export interface Contributor {
  readonly householdId: string;
  readonly records: number;
  readonly weight: number;
  readonly contribution: number;
}

export interface TargetTrace {
  readonly target: Target;
  readonly estimate: number;
  /** Largest first. */
  readonly contributors: readonly Contributor[];
}

export interface RecordTrace {
  readonly householdId: string;
  readonly clone: number;
  readonly area: string;
  readonly weight: number;
  /** Those that it contributes to, largest share first. */
  readonly targets: readonly { target: Target; contribution: number; estimate: number }[];
}

/** `which` is a target's name, or its row in diagnostics.csv counted from 1. */
export async function traceTarget(run: Run, which: string): Promise<TargetTrace> {
  const position = /^\d+$/.test(which)
    ? Number(which) - 1
    : run.targets.findIndex(({ name }) => name === which);
  const target = run.targets[position] as Target | undefined;
  if (!target) {
    const names = run.targets.map(({ name }) => name);
    throw new InputError(
      `the run has no target ${JSON.stringify(which)}: give a name or a row number from diagnostics.csv${didYouMean(which, names)}`,
    );
  }
  const { area } = target;
  const job = parseJob(run.record.job);
  const flags = await withRules(job, run.survey, (rules) => Promise.resolve(rules.takeUpFlags));
  const byHousehold = new Map<string, Contributor>();
  for (const state of keptStates(run).filter((state) => area.level === 'national' || state === area.state)) {
    const { survey, records } = recordsInState(run, state, flags);
    const entries = await withRules(job, survey, async (rules) =>
      new MeasureEvaluator(survey, rules.variables).evaluate(
        target,
        await rules.open(survey).calculate(variablesOf([target])),
      ),
    );
    records.forEach((record, row) => {
      if (entries[row] === 0 || (area.level === 'district' && run.kept.district[record] !== area.district))
        return;
      const [householdId, weight] = [survey.household.ids[row], run.kept.weight[record]];
      const before = byHousehold.get(householdId) ?? { records: 0, weight: 0, contribution: 0 };
      byHousehold.set(householdId, {
        householdId,
        records: before.records + 1,
        weight: before.weight + weight,
        contribution: before.contribution + weight * entries[row],
      });
    });
  }
  const contributors = [...byHousehold.values()].sort(
    (a, b) => Math.abs(b.contribution) - Math.abs(a.contribution),
  );
  return { target, estimate: run.estimate[position], contributors };
}

/** Without a clone, the household's heaviest record is traced. */
export async function traceRecord(run: Run, householdId: string, clone?: number): Promise<RecordTrace> {
  const { kept } = run;
  const record = findRecord(run, householdId, clone);
  const job = parseJob(run.record.job);
  const flags = await withRules(job, run.survey, (rules) => Promise.resolve(rules.takeUpFlags));
  const inState = recordsInState(run, kept.state[record], flags);
  const { survey } = takeHouseholds(inState.survey, Uint32Array.of(inState.records.indexOf(record)));
  const totals = await withRules(job, survey, (rules) => new Totaller(run.targets).totals(survey, rules));
  const share = ({ contribution, estimate }: RecordTrace['targets'][number]): number =>
    Math.abs(contribution / estimate);
  const [state, district] = [kept.state[record], kept.district[record]];
  return {
    householdId,
    clone: kept.clone[record],
    area: district !== NOWHERE ? districtName(district) : state !== NOWHERE ? stateCode(state) : 'US',
    weight: kept.weight[record],
    targets: [...totals]
      .filter(([, contribution]) => contribution !== 0)
      .map(([t, contribution]) => ({ target: run.targets[t], contribution, estimate: run.estimate[t] }))
      .sort((a, b) => share(b) - share(a)),
  };
}

function findRecord({ survey, kept }: Run, householdId: string, clone: number | undefined): number {
  const household = survey.household.ids.indexOf(householdId);
  if (household < 0) throw new InputError(`the survey has no household ${JSON.stringify(householdId)}`);
  const records: number[] = [];
  kept.household.forEach((row, record) => row === household && records.push(record));
  records.sort((a, b) => kept.weight[b] - kept.weight[a]);
  const found = records.find((record) => clone === undefined || kept.clone[record] === clone);
  if (found !== undefined) return found;
  const clones = records.slice(0, 10).map((record) => kept.clone[record]);
  throw new InputError(
    records.length === 0
      ? `no record of household ${householdId} was kept`
      : `clone ${clone} of household ${householdId} was not kept; those that were include ${clones.join(', ')}`,
  );
}
