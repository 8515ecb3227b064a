/** `steelyard summarise`: weighted statistics of one variable, on a survey or a run. */
import { Distribution } from '../analysis/distribution.js';
import { decileGroups, oneGroup, type GroupKey, type Groups } from '../analysis/groups.js';
import { DEFAULT_STATISTICS, parseStatistic, type Statistic } from '../analysis/statistics.js';
import { summaryTable, type Amounts, type SummaryTable } from '../analysis/summary-table.js';
import { concatenate, gather } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { idleChanges, type Reform } from '../rules/engine/reform.js';
import type { Rules } from '../rules/rules.js';
import { householdWeights, type Entity, type Survey } from '../survey/survey.js';
import { parseFilter } from '../targets/filter.js';
import { checkMeasures } from '../targets/measure.js';
import type { Filter } from '../targets/target.js';
import {
  openMicrodata,
  withCalculator,
  type Calculator,
  type Microdata,
  type MicrodataOptions,
} from './microdata.js';
import { groupsBy, groupVariable, infoOf, isShared, PartUnits } from './part-units.js';

export interface SummariseOptions extends MicrodataOptions {
  readonly variable: string;
  /** Default: count, sum, mean and median. */
  readonly statistics?: readonly string[];
  /** `state`, `district`, `decile` or a variable. */
  readonly by?: string;
  /** What `decile` ranks by. Default: the variable. */
  readonly rankBy?: string;
  /** The units to count. Default: those of the variable's own entity. */
  readonly entity?: Entity;
  /** Which units to count, written as a target's filter is. */
  readonly filter?: string;
  /** The poverty line, as a variable or an amount. Default for `spm_unit_net_income`: the SPM threshold. */
  readonly threshold?: string | number;
  /** Groups and the filter are settled before it. */
  readonly reform?: Reform;
}

export interface VariableSummary extends SummaryTable {
  readonly entity: Entity;
  readonly year: number;
}

export async function summarise(path: string, options: SummariseOptions): Promise<VariableSummary> {
  return summariseMicrodata(await openMicrodata(path, options), options);
}

export function summariseMicrodata(data: Microdata, options: SummariseOptions): Promise<VariableSummary> {
  const { reform } = options;
  return withCalculator(data, undefined, (baseline) =>
    reform
      ? withCalculator(data, reform, (reformed) => tabulate(data, options, baseline, reformed))
      : tabulate(data, options, baseline),
  );
}

async function tabulate(
  data: Microdata,
  options: SummariseOptions,
  baseline: Calculator,
  reformed?: Calculator,
): Promise<VariableSummary> {
  const { variable, by, rankBy = variable, reform } = options;
  const { statistics, filter, entity, line, grouping } = settle(options, baseline.rules, data.part(0).survey);
  const measured = [variable, ...(typeof line === 'string' ? [line] : [])];
  const needed = [
    ...measured,
    rankBy,
    ...(grouping ? [grouping] : []),
    ...filter.map((term) => term.variable),
  ];
  const amountsOf = (units: PartUnits): Amounts => {
    const values = units.amounts(variable);
    if (line === undefined) return { values };
    return { values, line: typeof line === 'string' ? units.amounts(line) : values.map(() => line) };
  };
  const parts = [];
  for (let index = 0; index < data.parts; index++) {
    const part = data.part(index);
    const units = await PartUnits.calculate(part, entity, baseline, needed);
    const admitted = units.admitted(filter);
    parts.push({
      weights: weightsOf(data, part.survey, entity).map((weight, unit) => weight * admitted[unit]),
      source: gather(part.source, part.survey[entity].household),
      keys: grouping ? units.keys(grouping) : [],
      ranks: by === 'decile' ? units.amounts(rankBy) : new Float64Array(0),
      baseline: amountsOf(units),
      reform: reformed && amountsOf(await PartUnits.calculate(part, entity, reformed, measured)),
    });
  }

  const weights = concatenate(parts.map((part) => part.weights));
  if (!weights.some((weight) => weight > 0))
    throw new InputError(`no ${entity} ${filter.length > 0 ? 'that meets the filter ' : ''}has any weight`);
  const observations = {
    weights,
    source: concatenate(parts.map((part) => part.source)),
    baseline: joinAmounts(parts.map((part) => part.baseline)),
    reform: reform && joinAmounts(parts.flatMap((part) => part.reform ?? [])),
  };
  const table = summaryTable(observations, groupUnits(by, parts, weights), statistics);
  const idle = reform ? idleChanges(reform, data.year) : [];
  return { ...table, entity, year: data.year, warnings: [...data.warnings, ...idle, ...table.warnings] };
}

/** Refuses what cannot be answered, before anything is calculated. */
function settle(
  options: SummariseOptions,
  rules: Rules,
  survey: Survey,
): { statistics: Statistic[]; filter: Filter; entity: Entity; line?: string | number; grouping?: string } {
  const { variable, by, rankBy } = options;
  const statistics = [...new Set(options.statistics ?? DEFAULT_STATISTICS)].map(parseStatistic);
  const filter = parseFilter(options.filter ?? '');
  checkMeasures([{ variable: 'household_count', filter, place: {} }], rules, survey);
  if (rankBy !== undefined && by !== 'decile') throw new InputError('--rank-by is for --by decile');
  if (rankBy !== undefined) infoOf(rules, rankBy);
  const own = infoOf(rules, variable).entity;
  const { entity = own } = options;
  checkCountedOnce(statistics, variable, own, entity);
  return {
    ...{ statistics, filter, entity },
    line: statistics.some(({ needsLine }) => needsLine) ? lineFor(options, own, rules) : undefined,
    grouping: by === undefined || by === 'decile' ? undefined : groupVariable(by, rules, survey),
  };
}

function lineFor({ variable, threshold }: SummariseOptions, entity: Entity, rules: Rules): string | number {
  const line = threshold ?? (variable === 'spm_unit_net_income' ? 'spm_unit_spm_threshold' : undefined);
  if (line === undefined) {
    throw new InputError(
      `poverty in ${variable} needs --threshold, a variable or an amount; only spm_unit_net_income has its own`,
    );
  }
  const other = typeof line === 'string' ? infoOf(rules, line).entity : entity;
  if (other !== entity)
    throw new InputError(`${variable} is for each ${entity}, but ${line} is for each ${other}`);
  return line;
}

function checkCountedOnce(
  statistics: readonly Statistic[],
  variable: string,
  own: Entity,
  entity: Entity,
): void {
  const adding = statistics.find(({ addsAmounts }) => addsAmounts);
  if (!adding || !isShared(own, entity)) return;
  throw new InputError(
    `${adding.name} would count each ${own}'s ${variable} again for every ${entity} in it; ` +
      'choose other statistics, or leave out --entity',
  );
}

function weightsOf({ hasOwnWeights }: Microdata, survey: Survey, entity: Entity): Float64Array {
  const name = `${entity}_weight`;
  const stored = hasOwnWeights ? survey[entity].columns.get(name) : undefined;
  if (!stored) return gather(householdWeights(survey), survey[entity].household);
  const bad = stored.kind === 'text' ? 0 : stored.values.findIndex((weight) => weight < 0);
  if (bad >= 0)
    throw new InputError(`the ${name} of ${entity} ${survey[entity].ids[bad]} is not a number of 0 or more`);
  return Float64Array.from(stored.values);
}

function joinAmounts(parts: readonly Amounts[]): Amounts {
  const lines = parts.flatMap(({ line }) => (line ? [line] : []));
  return {
    values: concatenate(parts.map(({ values }) => values)),
    line: lines.length > 0 ? concatenate(lines) : undefined,
  };
}

function groupUnits(
  by: string | undefined,
  parts: readonly { keys: GroupKey[]; ranks: Float64Array }[],
  weights: Float64Array,
): Groups {
  if (by === undefined) return oneGroup(weights.length);
  if (by !== 'decile')
    return groupsBy(
      by,
      parts.map(({ keys }) => keys),
    );
  return decileGroups(Distribution.of(concatenate(parts.map(({ ranks }) => ranks)), weights), weights.length);
}
