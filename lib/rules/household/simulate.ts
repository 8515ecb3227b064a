/** A situation's inputs for one year, as a simulation. */
import { byEntity, type Survey } from '../../survey/survey.js';
import { cellOf } from '../../tables/column.js';
import { codeOf, constantColumn } from '../engine/columns.js';
import { Law } from '../engine/law.js';
import { MONTHS, WHOLE_YEAR } from '../engine/period.js';
import type { Result } from '../engine/result.js';
import { Simulation, type Given, type Input } from '../engine/simulation.js';
import type { RuleSystem } from '../engine/system.js';
import { defaultOf, isFlow, type Value, type Variable } from '../engine/variable.js';
import type { Grid } from './axes.js';
import type { Report, Situation, Slot } from './situation.js';

/** Months may be rounded to the cent, so their sum may miss the year by this much. */
const ROUNDING = 0.06;

type Source = Slot & { valueAt(point: number): Value };
/** One unit's values for a variable: the year's at 0, then the months'. */
type Periods = (Source | undefined)[];

export interface Household {
  /** A unit's value at each point of the grid. */
  valuesOf(slot: Pick<Slot, 'variable' | 'unit' | 'month'>): Value[];
  result(variable: Variable, month: number): Result;
  /** Cautions about the results asked for so far. */
  warnings(): string[];
}

export function simulate(
  situation: Situation,
  grid: Grid,
  system: RuleSystem,
  year: number,
  { report, explain = false }: { report: Report; explain?: boolean },
): Household {
  const sizeOf = ({ entity }: Variable): number => situation.units[entity].names.length;
  const assumed = assumeState(situation, system);
  const sources = [...situation.inputs, ...assumed].map((input) => ({
    ...input,
    valueAt: () => input.value,
  }));
  const cautions: { variable: Variable; annualOnly: boolean; text: string }[] = [];
  const caution = (variable: Variable, text: string, annualOnly = false): void =>
    void cautions.push({ variable, annualOnly, text });
  if (assumed.length > 0)
    caution(assumed[0].variable, `no state is given, so ${assumed[0].value} is assumed`);

  const inputs = new Map<string, Input>();
  for (const [variable, units] of byVariable([...sources, ...grid.sweeps])) {
    const rows = units.map((given) => {
      const periods = periodsIn(given, year);
      if (periods.length === 0)
        caution(variable, `${variable.name} is given for other years but not ${year}, so it is left out`);
      if (variable.period === 'year') return periods;
      const pinned = MONTHS.filter((month) => periods[month]).length;
      if (!periods[WHOLE_YEAR] && pinned > 0 && pinned < 12) {
        const text = `${variable.name} is given for only ${pinned} of the 12 months of ${year}, but a result for the whole year is asked for; give it for the year, or ask for the month`;
        caution(variable, text, true);
      }
      return fillMonths(periods, grid, report);
    });
    const periods = [WHOLE_YEAR, ...MONTHS].map((month) =>
      columnOf(variable, rows, month, sizeOf(variable), grid),
    );
    inputs.set(variable.name, { periods });
  }

  const simulation = new Simulation(new Law(system, year), surveyOf(situation, grid), {
    inputs,
    explain,
    lenient: true,
  });
  const asked: { result: Result; annual: boolean }[] = [];
  const result = (variable: Variable, month: number): Result => {
    const found = simulation.result(variable.name, month);
    asked.push({ result: found, annual: month === WHOLE_YEAR });
    return found;
  };
  return {
    result,
    valuesOf({ variable, unit, month }) {
      const { column } = result(variable, month);
      return Array.from({ length: grid.points }, (_, point) =>
        tidy(cellOf(column, point * sizeOf(variable) + unit)),
      );
    },
    warnings: () =>
      cautions
        .filter(({ variable, annualOnly }) =>
          asked.some(({ result, annual }) => (annualOnly ? annual : result.basis.includes(variable.name))),
        )
        .map(({ text }) => text),
  };
}

/** Drops the last digits, where binary fractions show. */
export function tidy(value: Value): Value {
  return typeof value === 'number' ? Number(value.toPrecision(14)) + 0 : value;
}

function assumeState({ units, inputs }: Situation, system: RuleSystem): Situation['inputs'] {
  if (!system.placeIn || system.assumedState === undefined) return [];
  const place = system.placeIn(system.assumedState);
  const placed = new Set(
    inputs.filter(({ variable }) => Object.hasOwn(place, variable.name)).map(({ unit }) => unit),
  );
  const [name, value] = Object.entries(place)[0];
  const variable = system.variables.get(name) as Variable;
  return [...units.household.names.keys()]
    .filter((unit) => !placed.has(unit))
    .map((unit) => ({ variable, unit, month: WHOLE_YEAR, path: [], value }));
}

function byVariable(sources: readonly Source[]): Map<Variable, Source[][]> {
  const found = new Map<Variable, Source[][]>();
  for (const source of sources) {
    const units = found.get(source.variable) ?? [];
    (units[source.unit] ??= []).push(source);
    found.set(source.variable, units);
  }
  return found;
}

/** A level or a label carries over from the latest earlier year, as in PolicyEngine. An amount does not. */
function periodsIn(sources: readonly Source[], year: number): Periods {
  const periods: Periods = [];
  for (const source of sources) if ((source.year ?? year) === year) periods[source.month] = source;
  if (periods.length > 0 || isFlow(sources[0].variable)) return periods;
  const earlier = sources.filter((source) => Number(source.year) < year);
  return earlier.sort((a, b) => Number(b.year) - Number(a.year) || b.month - a.month).slice(0, 1);
}

/** The months that are not pinned repeat the year's flag or label, or share what is left of its amount. */
function fillMonths(periods: Periods, { points }: Grid, report: Report): Periods {
  const whole = periods[WHOLE_YEAR];
  if (!whole) return periods;
  const pinned = MONTHS.flatMap((month) => periods[month] ?? []);
  const left = (point: number): number =>
    pinned.reduce((rest, month) => rest - Number(month.valueAt(point)), Number(whole.valueAt(point)));
  const flows = isFlow(whole.variable);
  if (flows && pinned.length === 12) {
    const point = [...Array(points).keys()].find((at) => Math.abs(left(at)) > ROUNDING);
    if (point !== undefined) {
      const year = Number(whole.valueAt(point));
      report(
        whole.path,
        `the twelve months of ${whole.variable.name} add up to ${tidy(year - left(point))}, but the year is ${year}`,
      );
    }
  }
  const shared = flows ? { ...whole, valueAt: (point: number) => left(point) / (12 - pinned.length) } : whole;
  return [undefined, ...MONTHS.map((month) => periods[month] ?? shared)];
}

function columnOf(
  variable: Variable,
  units: readonly Periods[],
  month: number,
  size: number,
  { points }: Grid,
): Given | undefined {
  if (!units.some((periods) => periods[month])) return undefined;
  const column = constantColumn(variable, defaultOf(variable), size * points);
  const rows = new Uint8Array(size * points);
  units.forEach(({ [month]: source }, unit) => {
    for (let point = 0; source && point < points; point++) {
      const value = source.valueAt(point);
      column.values[point * size + unit] =
        typeof value === 'string' ? codeOf(variable, value) : Number(value);
      rows[point * size + unit] = 1;
    }
  });
  return { column, rows: rows.includes(0) ? rows : undefined };
}

function surveyOf({ units }: Situation, { points }: Grid): Survey {
  const copies = (rows: readonly number[], size: number): Uint32Array =>
    Uint32Array.from(
      { length: points * rows.length },
      (_, at) => Math.floor(at / rows.length) * size + rows[at % rows.length],
    );
  return byEntity((entity) => {
    const { names, ofPerson } = units[entity];
    const homes = names.map(() => 0);
    ofPerson.forEach((unit, person) => (homes[unit] = units.household.ofPerson[person]));
    return {
      ids: Array.from({ length: points }, () => names).flat(),
      columns: new Map(),
      ofPerson: copies(ofPerson, names.length),
      household: copies(homes, units.household.names.length),
    };
  });
}
