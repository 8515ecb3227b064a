/** Checks what is asked of a donor table, and finds the rows that can give. */
import { positionsWhere } from '../common/arrays.js';
import { InputError } from '../common/errors.js';
import { formatPlural } from '../common/format.js';
import { quoted, type Table } from '../tables/table.js';
import { codingOf, columnOf, isBlank, type Coding } from './coding.js';
import type { ImputeOptions } from './options.js';

export interface Donors {
  readonly table: Table;
  /** Those with some weight, and a value for every variable. */
  readonly rows: Uint32Array;
  /** For every row of the table. */
  readonly weight: Float64Array;
  readonly predictors: readonly Coding[];
  readonly variables: ReadonlyMap<string, Coding>;
  readonly warnings: readonly string[];
}

export function findDonors(table: Table, options: ImputeOptions): Donors {
  const { predictors, variables, categorical = [] } = options;
  checkNames(options);
  const weight = weightsOf(table, options.weight);
  const given = variables.map((name) => columnOf(table, name));
  const weighted = positionsWhere(table.rows, (row) => weight[row] > 0);
  const rows = weighted.filter((row) => !given.some((column) => isBlank(column, row)));
  if (rows.length === 0) {
    throw new InputError('no row has both a weight above 0 and a value for every variable', {
      file: table.file,
    });
  }
  const blank = variables.filter((_, at) => weighted.some((row) => isBlank(given[at], row)));
  const left = formatPlural(weighted.length - rows.length, 'donor');
  const code = (name: string): Coding =>
    codingOf(name, table, rows, name === 'state_fips' || categorical.includes(name));
  return {
    ...{ table, rows, weight },
    predictors: predictors.map(code),
    variables: new Map(variables.map((name) => [name, code(name)])),
    warnings: blank.length > 0 ? [`${table.file}: left out ${left} with a blank ${blank.join(' or ')}`] : [],
  };
}

function checkNames({ predictors, variables, categorical = [] }: ImputeOptions): void {
  if (predictors.length === 0 || variables.length === 0)
    throw new InputError('name at least one predictor and one variable');
  const names = [...predictors, ...variables];
  const twice = names.find((name, at) => names.indexOf(name) < at);
  if (twice !== undefined)
    throw new InputError(`${quoted(twice)} is named twice among the predictors and variables`);
  const idle = categorical.find((name) => !names.includes(name));
  if (idle !== undefined)
    throw new InputError(`${quoted(idle)} is called categorical, but is neither a predictor nor a variable`);
}

function weightsOf(table: Table, name: string | undefined): Float64Array {
  if (name === undefined) return new Float64Array(table.rows).fill(1);
  const { kind, values } = columnOf(table, name);
  if (kind === 'text') throw new InputError('weights must be numbers', { file: table.file, column: name });
  const bad = values.findIndex((weight) => !(weight >= 0));
  if (bad < 0) return Float64Array.from(values);
  const reason = Number.isNaN(values[bad]) ? 'the weight is blank' : `the weight ${values[bad]} is negative`;
  throw new InputError(reason, { ...table.placeOf(bad), column: name });
}
