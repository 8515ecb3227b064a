/** Imputes into a survey, and again for each state if a predictor depends on the state. */
import { positionsWhere } from '../../common/arrays.js';
import { InputError } from '../../common/errors.js';
import { overlay, withColumns } from '../../impute/columns.js';
import { drawVariables } from '../../impute/impute.js';
import { openRules } from '../../rules/open.js';
import type { Rules } from '../../rules/rules.js';
import { sumInto, valuesOfFirstMember } from '../../survey/map-entity.js';
import { isIdOrLink } from '../../survey/link.js';
import { variesByState } from '../../survey/state-inputs.js';
import type { Entity, Survey } from '../../survey/survey.js';
import { numberColumn, takeRows, type Column, type Columns } from '../../tables/column.js';
import { columnName, type Table } from '../../tables/table.js';
import { parseFilter } from '../../targets/filter.js';
import { checkMeasures } from '../../targets/measure.js';
import { inBatches } from '../calculate.js';
import { readDonors } from '../impute-files.js';
import { infoOf, isShared, PartUnits } from '../part-units.js';
import type { ImputeStep } from './schema.js';
import type { Staged, StepContext } from './staged.js';

const STATE = 'state_fips';
const SETTLED = [STATE, 'congressional_district_geoid', 'household_weight'];

/** Only households from row `first` on are changed. */
export async function imputeStep(
  staged: Staged,
  step: ImputeStep,
  context: StepContext,
  first = 0,
): Promise<Staged> {
  const { survey, stateInputs } = staged;
  const [predictors, variables] = [step.predictors, step.variables].map((names) => names.map(columnName));
  const fixed = variables.find((name) => SETTLED.includes(name) || isIdOrLink(name));
  if (fixed) throw new InputError(`${fixed} cannot be imputed`);
  const donors = await readDonors(step.donor, step);
  const cloned = context.states.length > 0;
  const { entity, admitted, columns } = await askRules(survey, step, context);
  const { ids, household } = survey[entity];
  const rows = positionsWhere(ids.length, (unit) => admitted[unit] === 1 && household[unit] >= first);
  if (rows.length === 0) throw new InputError(`no ${entity} meets the filter`);

  const varies = (name: string): boolean => (name === STATE ? cloned : variesByState(stateInputs, name));
  // Units that are left alone keep values that may already differ by state.
  const byState = predictors.some(varies) || (rows.length < ids.length && variables.some(varies));
  const states = byState ? context.states : [undefined];
  const categorical = (step.categorical ?? []).map(columnName);
  const predictor = (name: string, column: Column): Column =>
    takeRows(onUnits(survey, name, column, columns.entityOf(name), entity, categorical.includes(name)), rows);
  const everywhere = new Map(
    predictors.filter((name) => !varies(name)).map((name) => [name, predictor(name, columns.get(name))]),
  );
  const recipientIn = (state?: number): Table => {
    const here = predictors
      .filter(varies)
      .map((name): [string, Column] => [
        name,
        name === STATE
          ? numberColumn(new Float64Array(rows.length).fill(state as number))
          : predictor(name, stateInputs.get(state as number)?.get(name) as Column),
      ]);
    const placeOf = (row: number): { file: string } => ({
      file: `${context.name}, ${entity} ${ids[rows[row]]}`,
    });
    return { file: context.name, rows: rows.length, columns: new Map([...everywhere, ...here]), placeOf };
  };
  const labels = Array.from(rows, (unit) => ids[unit]);
  const drawn = await drawVariables(donors, states.map(recipientIn), { ...step, ...context }, labels);

  const results = states.map((state, at): Columns => {
    const before = (name: string): Column | undefined =>
      stateInputs.get(state ?? 0)?.get(name) ?? columns.find(name);
    return new Map(
      [...drawn[at]].map(([name, column]) => [name, overlay(name, before(name), column, rows, ids.length)]),
    );
  });
  const inputs = context.states.map((state, at) => {
    const others = [...(stateInputs.get(state) ?? [])].filter(([name]) => !variables.includes(name));
    return [state, new Map([...others, ...(byState ? results[at] : [])])] as const;
  });
  return {
    survey: withColumns(survey, entity, results[0]),
    stateInputs: new Map(inputs.filter(([, own]) => own.size > 0)),
    // The cache may give these to a job that has the same donor elsewhere.
    warnings: [
      ...staged.warnings,
      ...donors.warnings.map((warning) => warning.replace(step.donor, context.name)),
    ],
  };
}

interface Known {
  find(name: string): Column | undefined;
  get(name: string): Column;
  entityOf(name: string): Entity;
}

/** The step's units, and the predictors and any present values of the variables, stored or calculated. */
async function askRules(
  survey: Survey,
  step: ImputeStep,
  { engine, year, states }: StepContext,
): Promise<{ entity: Entity; admitted: Uint8Array; columns: Known }> {
  const rules = await openRules({ engine, year, survey });
  try {
    const filter = parseFilter(step.filter ?? '');
    checkMeasures([{ variable: 'household_count', filter, place: {} }], rules, survey);
    const predictors = step.predictors
      .map(columnName)
      .filter((name) => name !== STATE || states.length === 0);
    const present = step.variables.map(columnName).filter((name) => rules.variables.has(name));
    const entity = entityFor(rules, predictors, present, step.entity);
    const names = [...predictors, ...present, ...filter.map((term) => term.variable)];
    const entityOf = (name: string): Entity => infoOf(rules, name).entity;
    const found = await inBatches(rules, survey, new Map(names.map((name) => [name, entityOf(name)])));
    return {
      entity,
      admitted: new PartUnits(survey, entity, rules, found).admitted(filter),
      columns: { find: (name) => found.get(name), get: (name) => found.get(name) as Column, entityOf },
    };
  } finally {
    await rules.close();
  }
}

/** That of the variables, where the rules or the survey know it, and otherwise the smallest among the predictors'. */
function entityFor(
  rules: Rules,
  predictors: readonly string[],
  variables: readonly string[],
  asked?: Entity,
): Entity {
  const entityOf = (name: string): Entity => infoOf(rules, name).entity;
  const smallest = predictors.map(entityOf).reduce((a, b) => (isShared(a, b) ? b : a), 'household');
  const entity = asked ?? variables.map(entityOf).at(0) ?? smallest;
  const odd = variables.find((name) => entityOf(name) !== entity);
  if (odd === undefined) return entity;
  throw new InputError(`this step imputes to each ${entity}, but ${odd} belongs to each ${entityOf(odd)}`);
}

/** Members' amounts are added up. For anything else a group takes its first member's value. */
function onUnits(
  survey: Survey,
  name: string,
  column: Column,
  from: Entity,
  to: Entity,
  isCode: boolean,
): Column {
  const adds = column.kind === 'number' && name !== 'age' && !isCode && isShared(to, from);
  return adds
    ? numberColumn(sumInto(survey, column.values, from, to))
    : valuesOfFirstMember(survey, column, from, to);
}
