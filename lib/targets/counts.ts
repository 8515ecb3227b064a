import { ENTITIES, type Entity } from '../survey/survey.js';

/** The six variables that count units. Any other name, even `eitc_child_count`, is an amount to add up. */
export const UNIT_COUNTS: ReadonlyMap<string, Entity> = new Map(
  ENTITIES.map((entity) => [`${entity}_count`, entity]),
);
