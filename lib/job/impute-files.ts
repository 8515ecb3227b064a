/** `steelyard impute`: from a donor's file and a recipient's to a third. */
import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../common/errors.js';
import { isAmong } from '../common/same-path.js';
import { fileFault } from '../common/text.js';
import { columnOf } from '../impute/coding.js';
import { compareMethods, type CompareOptions, type Comparison } from '../impute/compare.js';
import { findDonors, type Donors } from '../impute/donors.js';
import { drawVariables, predictQuantiles } from '../impute/impute.js';
import type { ImputeOptions } from '../impute/options.js';
import { outputFormat, writeBack } from '../impute/write-back.js';
import { readTable } from '../tables/read.js';
import { columnName, type Table } from '../tables/table.js';

export interface ImputeFilesOptions extends ImputeOptions {
  /** The paths of tables. */
  readonly donor: string;
  readonly recipient: string;
  readonly out: string;
  /** Write these quantiles of each variable, and not a draw. */
  readonly quantiles?: readonly number[];
}

export async function imputeFiles(options: ImputeFilesOptions): Promise<{ warnings: string[] }> {
  const { out, quantiles } = options;
  outputFormat(out);
  if (await isAmong(out, [options.donor, options.recipient]))
    throw new InputError('this is one of the inputs; choose another file to write', { file: out });
  const donors = await readDonors(options.donor, options);
  const expect = options.predictors.map(columnName);
  const table = await readColumns(options.recipient, expect, donors.table);
  if (table.rows === 0) throw new InputError('the table has no rows', { file: table.file });

  const columns = quantiles
    ? await predictQuantiles(donors, table, quantiles, options)
    : (await drawVariables(donors, [table], options))[0];
  const each = columns.size / options.variables.length;
  const headed = [...columns].map(([name, column], at) => {
    const heading = options.variables[Math.floor(at / each)];
    return [heading + name.slice(columnName(heading).length), column] as const;
  });
  try {
    await mkdir(dirname(out), { recursive: true });
    const { replaced } = await writeBack({ table, expect }, new Map(headed), out);
    const notes = replaced.map(
      (name) => `${table.file} has a column ${name}; in ${out} it holds the imputed values`,
    );
    return { warnings: [...donors.warnings, ...notes] };
  } catch (error) {
    throw fileFault(error, out);
  }
}

export async function compareImputations(
  options: Omit<ImputeOptions, 'method'> & CompareOptions & { readonly donor: string },
): Promise<{ comparisons: Comparison[]; warnings: readonly string[] }> {
  const group = options.group === undefined ? undefined : columnName(options.group);
  const donors = await readDonors(options.donor, options, group);
  return { comparisons: await compareMethods(donors, { ...options, group }), warnings: donors.warnings };
}

/** Columns may be named as their headings are spelt. `label` is one more to read, as exact text. */
export async function readDonors(
  file: string,
  options: ImputeOptions & { readonly rename?: Readonly<Record<string, string>> },
  label?: string,
): Promise<Donors> {
  const [predictors, variables, categorical] = [
    options.predictors,
    options.variables,
    options.categorical ?? [],
  ].map((names) => names.map(columnName));
  const weight = options.weight === undefined ? undefined : columnName(options.weight);
  const used = [...predictors, ...variables, ...(weight === undefined ? [] : [weight])];
  const wanted = [...new Set([...used, ...(label === undefined ? [] : [label])])];
  const renamed = new Map(
    Object.entries(options.rename ?? {}).map(([from, to]) => [columnName(to), columnName(from)]),
  );
  const idle = [...renamed.keys()].find((name) => !wanted.includes(name));
  if (idle !== undefined) throw new InputError(`rename gives a column the name ${idle}, which is not used`);
  const inFile = (name: string): string => renamed.get(name) ?? name;
  const expect = wanted.map(inFile);
  const table = await readTable(file, {
    expect,
    unused: (name) => !expect.includes(name),
    text: (name) => name === label && !used.includes(name),
    numbers: (name) => weight !== undefined && name === inFile(weight),
  });
  const columns = new Map(wanted.map((name) => [name, columnOf(table, inFile(name))]));
  return findDonors({ ...table, columns }, { predictors, variables, categorical, weight });
}

/** What is text for the donor is text here too, though this file's categories may all look like numbers. */
function readColumns(file: string, expect: readonly string[], donor: Table): Promise<Table> {
  return readTable(file, {
    expect,
    unused: (name) => !expect.includes(name),
    text: (name) => donor.columns.get(name)?.kind === 'text',
  });
}
