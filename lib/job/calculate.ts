/** Variables for a survey's own households, in their own states. */
import { createHash } from 'node:crypto';
import { mkdir, readFile, realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ignoring } from '../common/claim.js';
import { InputError } from '../common/errors.js';
import { writeFileAtomic } from '../common/folder.js';
import { fileFault } from '../common/text.js';
import { idleChanges } from '../rules/engine/reform.js';
import { openRules, type RulesOptions } from '../rules/open.js';
import type { Rules } from '../rules/rules.js';
import { takeHouseholds } from '../survey/households.js';
import { idColumn } from '../survey/link.js';
import { readSurvey } from '../survey/read.js';
import { ENTITIES, type Entity, type Survey } from '../survey/survey.js';
import { cellOf, numberColumn, textColumn, type Column, type Columns } from '../tables/column.js';
import { writeCsv } from '../tables/csv-writer.js';

/** Memory follows this many households, and not the survey. */
const BATCH = 10_000;

/** Holds the hash of each file written, so that only those are replaced unasked. */
const RECORD = '.steelyard-calculate';

export interface CalculateOptions extends RulesOptions {
  readonly variables: readonly string[];
}

/** For each entity that has any of the variables: its id, then those variables. */
export type Calculated = ReadonlyMap<Entity, Columns>;

/** Under a reform, each variable gives three columns: `<name>_baseline`, `<name>_reform` and `<name>_change`. */
export async function calculate({ reform, ...options }: CalculateOptions): Promise<Calculated> {
  if (!reform) return calculateOnce(options);
  const reformed = await calculateOnce({ ...options, reform });
  const baseline = await calculateOnce(options);
  return new Map([...baseline].map(([entity, table]) => [entity, compare(table, reformed)]));
}

function compare(baseline: Columns, reformed: Calculated): Columns {
  const [id, ...variables] = baseline;
  const after = new Map([...reformed.values()].flatMap((table) => [...table]));
  return new Map([
    id,
    ...variables.flatMap(([name, before]): [string, Column][] => {
      const column = after.get(name) as Column;
      // Text has no difference, so its change is 1 where it differs.
      const change = Float64Array.from(before.values, (value, row) =>
        before.kind === 'text'
          ? Number(cellOf(before, row) !== cellOf(column, row))
          : column.values[row] - value,
      );
      return [
        [`${name}_baseline`, before],
        [`${name}_reform`, column],
        [`${name}_change`, numberColumn(change)],
      ];
    }),
  ]);
}

async function calculateOnce({ variables, ...options }: CalculateOptions): Promise<Calculated> {
  const { survey } = options;
  const names = [...new Set(variables)].filter(
    (name) => !ENTITIES.some((entity) => name === idColumn(entity)),
  );
  if (names.length === 0) throw new InputError('name at least one variable besides the ids');
  const tables = new Map<Entity, Map<string, Column>>();
  const rules = await openRules(options);
  try {
    const entities = new Map(names.map((name) => [name, entityOf(rules, name)]));
    const columns = await inBatches(rules, survey, entities);
    for (const [name, entity] of entities) {
      const table =
        tables.get(entity) ?? new Map([[idColumn(entity), textColumn(survey[entity].ids) as Column]]);
      tables.set(entity, table.set(name, columns.get(name) as Column));
    }
  } finally {
    await rules.close();
  }
  return tables;
}

function entityOf(rules: Rules, name: string): Entity {
  const info = rules.variables.get(name);
  if (!info) throw new InputError(rules.explainMissing(name));
  return info.entity;
}

export async function inBatches(
  rules: Rules,
  survey: Survey,
  entities: ReadonlyMap<string, Entity>,
): Promise<Columns> {
  const cells = new Map<string, Column | string[]>();
  const households = Uint32Array.from(survey.household.ids.keys());
  for (let from = 0; from === 0 || from < households.length; from += BATCH) {
    const batch = takeHouseholds(survey, households.subarray(from, from + BATCH));
    const results = await rules.open(batch.survey).calculate([...entities.keys()]);
    for (const [name, entity] of entities) {
      const [part, rows, size] = [
        results.get(name) as Column,
        batch.sourceRows[entity],
        survey[entity].ids.length,
      ];
      const whole = cells.get(name) ?? emptyLike(part, size);
      cells.set(name, whole);
      if (!Array.isArray(whole)) rows.forEach((row, at) => (whole.values[row] = part.values[at]));
      else if (part.kind === 'text') rows.forEach((row, at) => (whole[row] = part.labels[part.values[at]]));
    }
  }
  return new Map([...cells].map(([name, whole]) => [name, Array.isArray(whole) ? textColumn(whole) : whole]));
}

/** Text is gathered as text, since each batch may code it differently. */
function emptyLike({ kind }: Column, size: number): Column | string[] {
  if (kind === 'text') return new Array<string>(size);
  return kind === 'flag' ? { kind, values: new Uint8Array(size) } : numberColumn(new Float64Array(size));
}

export interface CalculateFilesOptions extends Omit<CalculateOptions, 'survey'> {
  /** The survey's path. */
  readonly survey: string;
  readonly out: string;
  /** Replace files of the same names even if an earlier calculation did not write them. */
  readonly overwrite?: boolean;
}

/** Writes `out/<entity>.csv`, and leaves every other file in the folder as it is. */
export async function calculateToFiles(
  options: CalculateFilesOptions,
): Promise<{ files: string[]; warnings: string[] }> {
  const { survey: path, out, overwrite = false, ...rest } = options;
  const { survey, files: sources, warnings } = await readSurvey(path, options);
  try {
    const folder = await realpath(out).catch(ignoring('ENOENT'));
    for (const source of sources) {
      const holds = [await realpath(dirname(source)), dirname(await realpath(source))].includes(folder ?? '');
      if (holds && source !== path)
        throw new InputError("this folder holds the survey's tables; choose another", { file: out });
    }
    const tables = await calculate({ ...rest, survey });
    const files = [...tables.keys()].map((entity) => join(out, `${entity}.csv`));
    const record = (await readFile(join(out, RECORD), 'utf8').catch(ignoring('ENOENT'))) ?? '';
    for (const file of overwrite ? [] : files) {
      const hash = await hashOf(file);
      if (hash !== undefined && !record.includes(hash)) {
        throw new InputError(
          'this is not the result of an earlier calculation; pass --overwrite to replace it',
          { file },
        );
      }
    }
    await mkdir(out, { recursive: true });
    for (const [entity, table] of tables) await writeCsv(join(out, `${entity}.csv`), table);
    const hashes = await Promise.all(ENTITIES.map((entity) => hashOf(join(out, `${entity}.csv`))));
    const ours = hashes.filter((hash, at) => hash && (tables.has(ENTITIES[at]) || record.includes(hash)));
    await writeFileAtomic(join(out, RECORD), `${ours.join('\n')}\n`);
    return { files, warnings: [...warnings, ...(rest.reform ? idleChanges(rest.reform, rest.year) : [])] };
  } catch (error) {
    throw fileFault(error, out);
  }
}

async function hashOf(file: string): Promise<string | undefined> {
  const bytes = await readFile(file).catch(ignoring('ENOENT'));
  return bytes && createHash('sha256').update(bytes).digest('hex');
}
