/** Calculating some of a batch's households from what is known of all of them. */
import { viewHouseholds } from '../../survey/households.js';
import type { Entity, Survey } from '../../survey/survey.js';
import { takeRows, type Column } from '../../tables/column.js';
import type { Law } from './law.js';
import type { PeriodTable, Result } from './result.js';
import { Simulation, type Input } from './simulation.js';
import type { Variable } from './variable.js';

export type Inputs = ReadonlyMap<string, Input>;

/** A result for the whole batch, and the inputs that it was made under. */
export interface Remembered {
  readonly result: Result;
  readonly inputs: Inputs;
}

/** Past this share of households, calculating them apart saves too little. */
const FEW = 0.3;

export function namesDiffering(a: Inputs, b: Inputs): string[] {
  return [...new Set([...a.keys(), ...b.keys()])].filter((name) => a.get(name) !== b.get(name));
}

/**
 * Households do not affect each other, so a remembered result is right for each one whose inputs are as they
 * were. Where a rare choice changes only a few, those are calculated apart and written over the rest.
 */
export function simulateExtract(
  law: Law,
  batch: Survey,
  households: Uint32Array,
  inputs: Inputs,
  memory: PeriodTable<Remembered>,
): Simulation {
  const { survey, sourceRows } = viewHouseholds(batch, households);
  const columnOf = (input?: Input): Column | undefined =>
    typeof input === 'object' && 'kind' in input ? input : undefined;

  /** For each input that is not as it was, the households in which it differs: undefined for all of them. */
  const changesFrom = memoise((before: Inputs) => {
    const changes = new Map<string, number[] | undefined>();
    for (const name of new Set([...inputs.keys(), ...before.keys()])) {
      const [now, then] = [columnOf(inputs.get(name)), columnOf(before.get(name))];
      const entity = law.system.variables.get(name)?.entity;
      if (!entity || (!now && inputs.get(name) === before.get(name))) continue;
      const rows = sourceRows[entity];
      const comparable =
        now && then && now.kind === then.kind && now.kind !== 'text' && now.values.length === rows.length;
      const changed = comparable ? householdsChanged(now, then, rows, survey[entity].household) : undefined;
      if (changed?.length !== 0) changes.set(name, changed);
    }
    const apart = memoise((names: string) => {
      const lists = names.split(',').map((name) => changes.get(name));
      if (lists.some((list) => !list || list.length > FEW * households.length)) return undefined;
      const few = new Set(lists.flat());
      return few.size <= FEW * households.length ? simulateApart(Uint32Array.from(few)) : undefined;
    });
    return { names: [...changes.keys()], apart };
  });

  const simulateApart = (few: Uint32Array): { simulation: Simulation; rows: Record<Entity, Uint32Array> } => {
    const rows = viewHouseholds(survey, few).sourceRows;
    const own = [...inputs].map(([name, input]): [string, Input] => {
      const [column, entity] = [columnOf(input), law.system.variables.get(name)?.entity];
      return [name, column && entity ? takeRows(column, rows[entity]) : input];
    });
    return {
      simulation: simulateExtract(
        law,
        batch,
        few.map((row) => households[row]),
        new Map(own),
        memory,
      ),
      rows,
    };
  };

  const find = (variable: Variable, month: number): Result | undefined => {
    const known = memory.get(variable, month);
    if (!known) return undefined;
    const { names, apart } = changesFrom(known.inputs);
    const read = names.filter((name) => known.result.basis.includes(name));
    const gathered = (): Column => takeRows(known.result.column, sourceRows[variable.entity]);
    if (read.length === 0) return { ...known.result, column: gathered() };
    const few = apart(read.join(','));
    if (!few) return undefined;
    const [column, patch] = [gathered(), few.simulation.result(variable.name, month)];
    few.rows[variable.entity].forEach((row, at) => (column.values[row] = patch.column.values[at]));
    return { ...patch, column, basis: patch.basis.joinedWith(known.result) };
  };
  return new Simulation(law, survey, { inputs, store: { find, keep: () => undefined } });
}

/** In order, each once. */
function householdsChanged(
  { values: now }: Column,
  { values: then }: Column,
  rows: Uint32Array,
  household: Uint32Array,
): number[] {
  const changed: number[] = [];
  for (let row = 0, last = -1; row < rows.length; row++)
    if (now[row] !== then[rows[row]] && household[row] !== last) changed.push((last = household[row]));
  return changed;
}

function memoise<Key, Made>(make: (key: Key) => Made): (key: Key) => Made {
  const made = new Map<Key, Made>();
  return (key) => (made.has(key) ? made : made.set(key, make(key))).get(key) as Made;
}
