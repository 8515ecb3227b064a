/** A reform's impact on a survey or a run, for the whole and for groups of households. */
import { once } from 'node:events';
import type { Worker } from 'node:worker_threads';
import { oneGroup } from '../analysis/groups.js';
import { Impact, type Households, type Outcomes } from '../analysis/impact.js';
import type { SummaryTable } from '../analysis/summary-table.js';
import { errorFromData, type ErrorData } from '../common/errors.js';
import { idleChanges, type Reform } from '../rules/engine/reform.js';
import { openMicrodata, type MicrodataOptions } from './microdata.js';
import { observeHouseholds } from './outcomes.js';
import { groupsBy } from './part-units.js';
import { startRulesThread } from './rules-thread.js';

export interface ReformImpactOptions extends MicrodataOptions {
  readonly reform: Reform;
  /** Each is `state`, `district`, `decile` or a variable of the household. */
  readonly by?: readonly string[];
}

export interface ReformImpact {
  readonly year: number;
  readonly overall: SummaryTable;
  readonly by: ReadonlyMap<string, SummaryTable>;
  /** Those that belong to no one table. */
  readonly warnings: readonly string[];
}

/** `path` is a survey's or a run's. */
export async function reformImpact(path: string, options: ReformImpactOptions): Promise<ReformImpact> {
  const { reform, engine, year, by = [] } = options;
  // The reform is calculated beside the baseline, unless the rules are the caller's own and cannot be sent.
  const worker =
    typeof engine === 'object'
      ? undefined
      : startRulesThread('lib/job/reform-thread.js', { path, reform, engine, year });
  const groupings = by.filter((name) => name !== 'decile');
  const opening = openMicrodata(path, options);
  const [data, { outcomes, keys, ...observed }, reformed] = await Promise.all([
    opening,
    opening.then(async (opened) => {
      // A reform that the rules refuse is refused before any work.
      await (await opened.open(reform)).rules.close();
      return observeHouseholds(opened, undefined, groupings);
    }),
    worker
      ? answerOf(worker)
      : opening.then(async (opened) => (await observeHouseholds(opened, reform)).outcomes),
  ]).finally(() => worker?.terminate());

  const households = { ...observed, baseline: outcomes, reform: reformed };
  const impact = new Impact(households);
  const tableBy = (name: string): SummaryTable =>
    impact.table(name === 'decile' ? impact.deciles() : groupsBy(name, keys[groupings.indexOf(name)]));
  return {
    year: data.year,
    overall: impact.table(oneGroup(data.households)),
    by: new Map(by.map((name) => [name, tableBy(name)])),
    warnings: [...data.warnings, ...idleChanges(reform, data.year), ...unmoved(households)],
  };
}

async function answerOf(worker: Worker): Promise<Outcomes> {
  const [answer] = (await once(worker, 'message')) as [{ outcomes: Outcomes } | { error: ErrorData }];
  if ('error' in answer) throw errorFromData(answer.error);
  return answer.outcomes;
}

function unmoved({ baseline, reform }: Households): string[] {
  if (baseline.netIncome.some((income, row) => income !== reform.netIncome[row])) return [];
  return [
    "the reform changes no household's net income; a stored column overrides its formula, and Medicaid is not income",
  ];
}
