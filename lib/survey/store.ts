/** A survey as Steelyard keeps it: a survey folder with an Arrow table for every entity. */
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../common/errors.js';
import { writeFileAtomic } from '../common/folder.js';
import { readBytes } from '../common/text.js';
import { columnsToArrow, readArrow } from '../tables/arrow.js';
import { rowsIn, type Column, type Columns } from '../tables/column.js';
import { areDistinct } from '../tables/text-cells.js';
import type { Table } from '../tables/table.js';
import { idColumn, linkColumn, linkTables, type SurveyTables } from './link.js';
import { ENTITIES, GROUP_ENTITIES, type Entity, type Survey } from './survey.js';

const VERSION_KEY = 'steelyard.survey_version';
const VERSION = '1';

/** The names of the files that `saveSurvey` writes. */
export const SURVEY_FILES: readonly string[] = ENTITIES.map(fileOf);

/** One entity's table as a survey folder holds it: the id, any links, then the variables. */
export function entityTable(survey: Survey, entity: Entity): Columns {
  const { ids, columns } = survey[entity];
  if (!areDistinct(ids)) throw new RangeError(`copies of a ${entity} need ids of their own`);
  const id: Column = { kind: 'text', values: new Uint32Array(ids.length).map((_, row) => row), labels: ids };
  const links = (entity === 'person' ? GROUP_ENTITIES : []).map((group): [string, Column] => [
    linkColumn(group),
    { kind: 'text', values: survey[group].ofPerson, labels: survey[group].ids },
  ]);
  return new Map([[idColumn(entity), id], ...links, ...columns]);
}

export async function saveSurvey(survey: Survey, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  for (const entity of ENTITIES) {
    const bytes = columnsToArrow(entityTable(survey, entity), { [VERSION_KEY]: VERSION });
    await writeFileAtomic(join(folder, fileOf(entity)), bytes);
  }
}

/** Reads back exactly what `saveSurvey` was given. */
export async function loadSurvey(folder: string): Promise<Survey> {
  const tables: Partial<Record<Entity, Table>> = {};
  for (const entity of ENTITIES) {
    const file = join(folder, fileOf(entity));
    const { columns, metadata } = readArrow(await readBytes(file, 'unpackedBytes'), file);
    const version = metadata.get(VERSION_KEY);
    if (version === undefined) throw new InputError('this table was not saved by Steelyard', { file });
    if (version !== VERSION) {
      throw new InputError(`this survey has format version ${version}, and needs a newer Steelyard`, {
        file,
      });
    }
    tables[entity] = { file, rows: rowsIn(columns), columns, placeOf: (row) => ({ file, row: row + 1 }) };
  }
  return linkTables(tables as SurveyTables).survey;
}

function fileOf(entity: Entity): string {
  return `${entity}.arrow`;
}
