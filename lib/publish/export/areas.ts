/** The areas that get a file, and where each file goes. */
import { InputError, type Place } from '../../common/errors.js';
import { areaName, parseArea, type Area } from '../../geography/area.js';
import { CITIES, type City } from '../../geography/cities.js';
import { NOWHERE } from '../../matrix/plan.js';
import type { SurveyFormat } from '../../survey/formats.js';
import type { Survey } from '../../survey/survey.js';
import { cellOf } from '../../tables/column.js';
import type { KeptRecords } from '../run.js';

export type FileArea = Area | City;
export type Level = FileArea['level'];

const FOLDERS = { national: 'national', state: 'states', district: 'districts', city: 'cities' } as const;
const GROUPS: Readonly<Record<string, readonly Level[]>> = {
  all: ['national', 'state', 'district', 'city'],
  states: ['state'],
  districts: ['district'],
  cities: ['city'],
};

export function fileAreaName(area: FileArea): string {
  return area.level === 'city' ? area.name : areaName(area);
}

export function parseFileArea(text: string, file?: string): FileArea {
  return CITIES.find(({ name }) => name === text.trim().toUpperCase()) ?? parseArea(text, { file });
}

/** The levels that a word such as `states` stands for. */
export function levelsNamed(text: string): readonly Level[] | undefined {
  const word = text.trim().toLowerCase();
  return Object.hasOwn(GROUPS, word) ? GROUPS[word] : undefined;
}

/** Made from the area and never from what was typed, so it cannot leave the export's folder. */
export function areaPath(area: FileArea, format: SurveyFormat): string {
  return `${FOLDERS[area.level]}/${fileAreaName(area)}${format === 'h5' ? '.h5' : ''}`;
}

/** A state and a district in which there are records. Either may be `NOWHERE`. */
export type Cell = readonly [state: number, district: number];

export function keptCells({ state, district }: KeptRecords): Cell[] {
  const cells: Cell[] = [];
  district.forEach((own, r) => {
    if (own !== district[r - 1] || state[r] !== state[r - 1]) cells.push([state[r], own]);
  });
  return cells;
}

export function holdsCell(area: Area, [state, district]: Cell): boolean {
  if (area.level === 'national') return true;
  return area.level === 'state' ? area.state === state : area.district === district;
}

/** Tests whether the household in a row lies in an area. */
export function liesIn({ household }: Survey, area: FileArea): (row: number) => boolean {
  if (area.level === 'national') return () => true;
  const [name, places] =
    area.level === 'city'
      ? ['county_fips', area.counties]
      : area.level === 'state'
        ? ['state_fips', [area.state]]
        : ['congressional_district_geoid', [area.district]];
  const column = household.columns.get(name);
  return (row) => column !== undefined && places.includes(Number(cellOf(column, row)));
}

/** A group stands for those of its areas that have records. An area that is named must have some. */
export function chooseAreas(
  names: readonly string[],
  cells: readonly Cell[],
  hasRecords: (city: City) => boolean,
  place: Place = {},
): FileArea[] {
  const states = [...new Set(cells.map(([state]) => state))].filter((state) => state !== NOWHERE);
  const available: FileArea[] = [
    { level: 'national' },
    ...states.map((state) => ({ level: 'state', state }) as const),
    ...cells.flatMap(([state, district]) =>
      district === NOWHERE ? [] : [{ level: 'district', state, district } as const],
    ),
    ...CITIES.filter((city) => states.includes(city.state) && hasRecords(city)),
  ];
  if (names.length === 0) throw new InputError('no area is named');
  const chosen = names.flatMap((name) => {
    const levels = levelsNamed(name);
    const wanted = levels ? name : fileAreaName(parseFileArea(name, place.file));
    const found = available.filter((area) => levels?.includes(area.level) ?? fileAreaName(area) === wanted);
    if (found.length > 0) return found;
    const placeless = cells.every(([, district]) => district === NOWHERE);
    const why = placeless
      ? `; its survey does not say which ${states.length > 0 ? 'district' : 'state'} a household is in`
      : '';
    throw new InputError(`this run has no records in ${levels ? 'any ' : ''}${wanted}${why}`, place);
  });
  return available.filter((area) => chosen.includes(area));
}
