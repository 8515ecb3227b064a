import type { Columns } from '../tables/column.js';

export const GROUP_ENTITIES = ['household', 'tax_unit', 'spm_unit', 'family', 'marital_unit'] as const;
export const ENTITIES = ['person', ...GROUP_ENTITIES] as const;

export type GroupEntity = (typeof GROUP_ENTITIES)[number];
export type Entity = (typeof ENTITIES)[number];

/** The people, or the groups of one kind, in a survey. */
export interface Units {
  /** Labels, kept as exact text. They repeat only where `takeHouseholds` has copied a household. */
  readonly ids: readonly string[];
  /** Stored variables, without the id and link columns. No name is used by two entities. */
  readonly columns: Columns;
  /** For each person, the row of the unit that they belong to. Every unit has a member. */
  readonly ofPerson: Uint32Array;
  /** For each unit, the row of its household. No unit spans two households. */
  readonly household: Uint32Array;
}

/**
 * Plain data that is never changed once made. Every entity is present: a group that the files leave out
 * equals the household. The household has a number column `household_weight`.
 */
export type Survey = Readonly<Record<Entity, Units>>;

export function byEntity<T>(make: (entity: Entity) => T): Record<Entity, T> {
  return Object.fromEntries(ENTITIES.map((entity) => [entity, make(entity)])) as Record<Entity, T>;
}

/** The entity whose table stores this variable, if any does. */
export function entityStoring(survey: Survey, variable: string): Entity | undefined {
  return ENTITIES.find((entity) => survey[entity].columns.has(variable));
}

export function householdWeights(survey: Survey): Float64Array {
  const column = survey.household.columns.get('household_weight');
  if (column?.kind !== 'number') throw new TypeError('the survey has no household_weight column');
  return column.values;
}
