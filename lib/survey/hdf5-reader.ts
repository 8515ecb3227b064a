/** PolicyEngine's .h5 datasets: `/variable/period`, or flat arrays at the root. */
import { Dataset, Group } from 'h5wasm/node';
import { InputError } from '../common/errors.js';
import { hdf5Column, isHdf5, withHdf5 } from '../tables/hdf5.js';
import { columnName, quoted, type Table } from '../tables/table.js';
import { typedTable, type TypedColumn } from '../tables/typed-table.js';
import { tableOptions, type SurveyOptions } from './build.js';
import { entityOf, type FileEntities } from './entity-of.js';
import { idColumn, linkColumn, type SurveyTables } from './link.js';
import { byEntity, ENTITIES, type Entity } from './survey.js';

const CONVERT =
  'this is a pandas HDFStore; turn it into a survey folder in Python with: store = pandas.HDFStore(FILE, "r"); ' +
  '[store[key].to_parquet(f"FOLDER{key}.parquet") for key in store.keys() if key != "/_time_period"]';

type Node = Dataset | Group;

export async function readHdf5Tables(
  file: string,
  options: SurveyOptions,
): Promise<{ tables: SurveyTables; warnings: string[] }> {
  if (!(await isHdf5(file))) {
    const reason =
      'a survey is a folder that holds person and household tables, or an .h5 file, and this is neither';
    throw new InputError(reason, { file });
  }
  return withHdf5(file, (root) => {
    const nodes = new Map(root.keys().map((name) => [name, member(root, name, file)]));
    if ('PYTABLES_FORMAT_VERSION' in root.attrs) throw new InputError(CONVERT, { file });
    const warnings: string[] = [];
    const arrays = arraysOfYear(nodes, options.year, file, (warning) => warnings.push(`${file}: ${warning}`));
    const isText = tableOptions('person', options).text;
    const columns = new Map<string, TypedColumn & { stated?: string }>();
    for (const [heading, array] of arrays) {
      const place = { file, column: heading };
      if (array.shape?.length !== 1) throw new InputError('this is not an array of one dimension', place);
      const column = hdf5Column(array, isText?.(columnName(heading)) ?? false, place);
      const stated = nodes.get(heading)?.attrs.entity?.value;
      columns.set(heading, { heading, column, stated: stated ? String(stated) : undefined });
    }

    const entities = entitiesIn(columns, file);
    const sources = byEntity((): TypedColumn[] => []);
    for (const [name, source] of columns) {
      const { length } = source.column.values;
      sources[entityOf({ name, length, stated: source.stated }, entities, { file, column: name })].push(
        source,
      );
    }
    const tables: Partial<Record<Entity, Table>> = {};
    for (const entity of entities.sizes.keys())
      tables[entity] = typedTable(file, sources[entity], tableOptions(entity, options));
    return { tables: tables as SurveyTables, warnings };
  });
}

/** The year of a dataset in the variable/period layout. Any other survey has none. */
export async function datasetYear(path: string): Promise<number | undefined> {
  if (!(await isHdf5(path))) return undefined;
  const [year] = withHdf5(path, (root) =>
    yearsOf((name) => (root.keys().includes(name) ? root.get(name) : undefined)),
  );
  return year === undefined ? undefined : Number(year);
}

function yearsOf(find: (variable: string) => unknown): string[] {
  const nodes = ['household_weight', 'household_id'].map(find);
  return nodes.flatMap((node) => (node instanceof Group ? node.keys() : [])).filter(isYear);
}

function member(group: Group, name: string, file: string): Node {
  const node = group.get(name);
  if (node instanceof Dataset || node instanceof Group) return node;
  throw new InputError('this is a link, and not an array or a group of periods', { file, column: name });
}

function arraysOfYear(
  nodes: ReadonlyMap<string, Node>,
  wanted: number | undefined,
  file: string,
  warn: (warning: string) => void,
): Map<string, Dataset> {
  const years = yearsOf((name) => nodes.get(name));
  const year = years.find((period) => period === String(wanted)) ?? years.at(0) ?? String(wanted);
  if (wanted !== undefined && year !== String(wanted))
    warn(`its values are for ${year}, and are used for ${wanted} as they stand`);

  const arrays = new Map<string, Dataset>();
  const borrowed: string[] = [];
  for (const [name, node] of nodes) {
    const periods = node instanceof Group ? node.keys() : [];
    const earlier = periods.findLast((period) => isYear(period) && period < year);
    const period = [year, 'ETERNITY', 'eternity'].find((key) => periods.includes(key)) ?? earlier;
    const array = node instanceof Dataset ? node : period && member(node, period, file);
    if (array instanceof Dataset) arrays.set(name, array);
    else
      warn(
        `${name} is left out, as it has no array for the whole of ${year} (it has ${periods.join(', ') || 'none'})`,
      );
    if (period && period === earlier && !name.endsWith('_id')) borrowed.push(`${name} (${period})`);
  }
  if (borrowed.length > 0)
    warn(`with no values for ${year}, earlier ones are used for ${borrowed.join(', ')}`);
  return arrays;
}

function isYear(period: string): boolean {
  return /^\d{4}$/.test(period);
}

function entitiesIn(columns: ReadonlyMap<string, TypedColumn>, file: string): FileEntities {
  const sizes = new Map<Entity, number>();
  for (const entity of ENTITIES) {
    const ids = columns.get(idColumn(entity))?.column;
    if (ids) sizes.set(entity, ids.values.length);
    else if (entity === 'person' || entity === 'household')
      throw new InputError(`this is not a PolicyEngine dataset: it has no ${quoted(idColumn(entity))}`, {
        file,
      });
  }
  const cellsOf = (name: string): unknown[] => {
    const column = columns.get(name)?.column;
    return Array.from(column?.values ?? [], (value) =>
      column?.kind === 'text' ? column.labels[value] : String(value),
    );
  };
  const known = new Map<Entity, string>();
  const rowsOfPeople = (entity: Entity): string => {
    if (!known.has(entity)) {
      const rows = new Map(cellsOf(idColumn(entity)).map((id, row) => [id, row]));
      const links = cellsOf(entity === 'person' ? idColumn(entity) : linkColumn(entity));
      known.set(entity, links.map((id) => rows.get(id)).join());
    }
    return known.get(entity) as string;
  };
  return {
    sizes,
    coincide: (first, second) => first === second || rowsOfPeople(first) === rowsOfPeople(second),
  };
}
