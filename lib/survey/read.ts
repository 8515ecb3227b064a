import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { fileFault } from '../common/text.js';
import { readTable, TABLE_EXTENSIONS } from '../tables/read.js';
import { columnName, type Table } from '../tables/table.js';
import { assembleSurvey, tableOptions, type SurveyOptions } from './build.js';
import type { LinkedSurvey, SurveyTables } from './link.js';
import { ENTITIES, type Entity } from './survey.js';

export interface ReadSurvey extends LinkedSurvey {
  /** The files that were read, in the order of the entities. */
  readonly files: string[];
}

/** Formats that hold tables but cannot be read. Passing over one would silently drop its variables. */
const OTHER_TABLES = /^\.(xlsx?|ods|dta|sav|sas7bdat|h5|json|(csv|tsv)\.(zip|bz2|xz|zst))$/;

/** Reads a folder of tables, or a PolicyEngine .h5 file. */
export async function readSurvey(path: string, options: SurveyOptions = {}): Promise<ReadSurvey> {
  if (!(await isFolder(path))) {
    const read = await (await import('./hdf5-reader.js')).readHdf5Tables(path, options);
    const linked = assembleSurvey(read.tables);
    return { ...linked, files: [path], warnings: [...read.warnings, ...linked.warnings] };
  }
  const { files, warnings } = await findTables(path);
  const tables: Partial<Record<Entity, Table>> = {};
  for (const [entity, file] of files) tables[entity] = await readTable(file, tableOptions(entity, options));
  const linked = assembleSurvey(tables as SurveyTables);
  return { ...linked, files: [...files.values()], warnings: [...warnings, ...linked.warnings] };
}

async function findTables(folder: string): Promise<{ files: Map<Entity, string>; warnings: string[] }> {
  const entries = (await listFolder(folder)).map((name) => {
    const [, stem, extension] = /^([^.]*)(.*?)(?:\.gz)?$/s.exec(name.toLowerCase()) as RegExpExecArray;
    return { name, stem: columnName(stem), extension, readable: TABLE_EXTENSIONS.includes(extension) };
  });
  const place = { file: folder };
  const files = new Map<Entity, string>();
  const warnings: string[] = [];
  for (const entity of ENTITIES) {
    const own = entries.filter(({ stem }) => stem === entity);
    const [first, second] = own.filter(({ readable }) => readable);
    if (second) {
      throw new InputError(`${first.name} and ${second.name} are both the ${entity} table; keep one`, place);
    }
    if (first) {
      files.set(entity, join(folder, first.name));
      continue;
    }
    const other = own.find(({ extension }) => OTHER_TABLES.test(extension));
    if (other) {
      const reason = `this format cannot be read; save the table as ${entity}.csv`;
      throw new InputError(reason, { file: join(folder, other.name) });
    }
    const near = entries.find(({ name }) => isMisnamed(name, entity));
    const advice = near ? `; if ${near.name} is that table, rename it` : '';
    const missing = `there is no ${entity} table, such as ${entity}.csv${advice}`;
    if (entity === 'person' || entity === 'household') throw new InputError(missing, place);
    if (near) warnings.push(`${folder}: ${missing}`);
  }
  return { files, warnings };
}

/** Whether a file's name has any bearing on how its folder is read. */
export function concernsSurvey(name: string): boolean {
  return ENTITIES.some((entity) => isMisnamed(name, entity));
}

/** Such as `tax_units.csv`, `TaxUnit.csv` or `families (1).csv`. */
function isMisnamed(name: string, entity: Entity): boolean {
  const letters = (text: string): string => text.toLowerCase().replace(/[^a-z]/g, '');
  return letters(name).replace('families', 'family').replace('people', 'person').startsWith(letters(entity));
}

async function isFolder(path: string): Promise<boolean> {
  try {
    return (await stat(path)).isDirectory();
  } catch (error) {
    throw fileFault(error, path);
  }
}

async function listFolder(folder: string): Promise<string[]> {
  try {
    return (await readdir(folder)).sort();
  } catch (error) {
    throw fileFault(error, folder);
  }
}
