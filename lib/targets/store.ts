/** Prepared targets as one Arrow table, for packages and runs. */
import { InputError } from '../common/errors.js';
import { writeFileAtomic } from '../common/folder.js';
import { readBytes } from '../common/text.js';
import { areaName, parseArea } from '../geography/area.js';
import { columnsToArrow, readArrow } from '../tables/arrow.js';
import { numberColumn, textColumn, type Column } from '../tables/column.js';
import { formatFilter, parseStoredFilter } from './filter.js';
import type { Target } from './target.js';

const VERSION_KEY = 'steelyard.targets_version';
const VERSION = '1';

export async function saveTargets(targets: readonly Target[], file: string): Promise<void> {
  await writeFileAtomic(file, targetsToArrow(targets));
}

export async function loadTargets(file: string): Promise<Target[]> {
  return arrowToTargets(await readBytes(file, 'unpackedBytes'), file);
}

/** The same targets give the same bytes. What is absent is stored as empty text, or as line or row 0. */
export function targetsToArrow(targets: readonly Target[]): Uint8Array {
  const text = (of: (target: Target) => string): Column => textColumn(targets.map(of));
  const number = (of: (target: Target) => number): Column => numberColumn(targets.map(of));
  const columns = {
    name: text(({ name }) => name),
    variable: text(({ variable }) => variable),
    area: text(({ area }) => areaName(area)),
    filter: text(({ filter }) => formatFilter(filter)),
    value: number(({ value }) => value),
    period: number(({ period }) => period),
    source: text(({ source }) => source ?? ''),
    importance: number(({ importance }) => importance),
    published_value: number(({ publishedValue }) => publishedValue),
    uprating_factor: number(({ upratingFactor }) => upratingFactor),
    reconciling_factor: number(({ reconcilingFactor }) => reconcilingFactor),
    file: text(({ place }) => place.file ?? ''),
    line: number(({ place }) => place.line ?? 0),
    row: number(({ place }) => place.row ?? 0),
  };
  return columnsToArrow(new Map(Object.entries(columns)), { [VERSION_KEY]: VERSION });
}

/** `file` names the bytes in errors. */
export function arrowToTargets(bytes: Uint8Array, file: string): Target[] {
  const { columns, metadata } = readArrow(bytes, file);
  const version = metadata.get(VERSION_KEY);
  if (version === undefined) throw new InputError('these are not targets saved by Steelyard', { file });
  if (version !== VERSION) {
    throw new InputError(`these targets have format version ${version}, and need a newer Steelyard`, {
      file,
    });
  }
  const damaged = (column: string): InputError =>
    new InputError('the saved targets are damaged: this column is missing or unreadable', { file, column });
  const texts = <T = string>(name: string, parse = (label: string) => label as T): T[] => {
    const column = columns.get(name);
    if (column?.kind !== 'text') throw damaged(name);
    const parsed = column.labels.map((label) => parse(label));
    return Array.from(column.values, (code) => parsed[code]);
  };
  const numbers = (name: string): Float64Array => {
    const column = columns.get(name);
    if (column?.kind !== 'number' || !column.values.every(Number.isFinite)) throw damaged(name);
    return column.values;
  };

  const [names, variables, sources, files] = ['name', 'variable', 'source', 'file'].map((name) =>
    texts(name),
  );
  const areas = texts('area', (text) => parseArea(text, { file }));
  const filters = texts('filter', (text) => parseStoredFilter(text, { file }));
  const [values, periods, importances, lines, rows] = ['value', 'period', 'importance', 'line', 'row'].map(
    numbers,
  );
  const [published, uprating, reconciling] = ['published_value', 'uprating_factor', 'reconciling_factor'].map(
    numbers,
  );
  return names.map((name, at) => ({
    name,
    variable: variables[at],
    area: areas[at],
    filter: filters[at],
    value: values[at],
    period: periods[at],
    source: sources[at] || undefined,
    importance: importances[at],
    publishedValue: published[at],
    upratingFactor: uprating[at],
    reconcilingFactor: reconciling[at],
    place: {
      ...(files[at] ? { file: files[at] } : {}),
      ...(lines[at] ? { line: lines[at] } : {}),
      ...(rows[at] ? { row: rows[at] } : {}),
    },
  }));
}
