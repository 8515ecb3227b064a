import { ENTITIES, householdWeights, type Entity, type Survey } from '../survey/survey.js';
import { numberColumn, type Columns } from '../tables/column.js';

/** A survey with some more columns on one entity. One that it has already is replaced where it stands. */
export function withColumns(survey: Survey, entity: Entity, columns: Columns): Survey {
  const units = survey[entity];
  return { ...survey, [entity]: { ...units, columns: new Map([...units.columns, ...columns]) } };
}

/** New household weights. Any weights stored for people or other units change in the same proportion. */
export function withWeights(survey: Survey, weights: Float64Array): Survey {
  const before = householdWeights(survey);
  return ENTITIES.reduce((changed, entity) => {
    const { columns, household } = survey[entity];
    const name = `${entity}_weight`;
    const stored = columns.get(name);
    if (stored?.kind !== 'number') return changed;
    const scaled = stored.values.map((weight, unit) => {
      const row = household[unit];
      return weight === before[row] || before[row] === 0
        ? weights[row]
        : (weight * weights[row]) / before[row];
    });
    return withColumns(changed, entity, new Map([[name, numberColumn(scaled)]]));
  }, survey);
}
