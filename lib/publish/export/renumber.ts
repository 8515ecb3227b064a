/** Gives the units of a file ids from 0, household by household, so that clones do not share any. */
import { idColumn, isIdOrLink, linkColumn, sourceIdColumn } from '../../survey/link.js';
import { byEntity, GROUP_ENTITIES, type Survey } from '../../survey/survey.js';
import type { SurveyPart } from '../../survey/write.js';
import { numberColumn, textColumn, type Column } from '../../tables/column.js';

export const CLONE_COLUMN = 'clone_index';
const INTEGERS = ['state_fips', 'congressional_district_geoid', CLONE_COLUMN];

export function isIntegerColumn(name: string): boolean {
  return isIdOrLink(name) || INTEGERS.includes(name);
}

/** The surveys follow one another in the file. Their own ids are kept as `source_<entity>_id`. */
export function* renumber(surveys: Iterable<Survey>): Generator<SurveyPart> {
  const first = byEntity(() => 0);
  for (const survey of surveys) {
    yield byEntity((entity) => {
      const { ids, columns } = survey[entity];
      const links = (entity === 'person' ? GROUP_ENTITIES : []).map((group): [string, Column] => [
        linkColumn(group),
        numberColumn(new Float64Array(survey[group].ofPerson).map((row) => first[group] + row)),
      ]);
      return new Map<string, Column>([
        [idColumn(entity), numberColumn(new Float64Array(ids.length).map((_, row) => first[entity] + row))],
        ...links,
        ...[...columns].map(([name, column]) => [name, withUsedLabels(column)] as const),
        [sourceIdColumn(entity), textColumn(ids)],
      ]);
    });
    byEntity((entity) => (first[entity] += survey[entity].ids.length));
  }
}

/** A district would otherwise pay for every label of the whole survey. */
function withUsedLabels(column: Column): Column {
  return column.kind === 'text'
    ? textColumn(Array.from(column.values, (code) => column.labels[code]))
    : column;
}
