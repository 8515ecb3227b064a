/** Which entity an array in an .h5 file belongs to. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type Place } from '../common/errors.js';
import { formatCount } from '../common/format.js';
import { isIdOrLink } from './link.js';
import { ENTITIES, type Entity } from './survey.js';

const GROUP_VARIABLES = new Map(
  readFileSync(join(import.meta.dirname, 'group-variables.txt'), 'utf8')
    .split('\n')
    .filter((line) => !line.startsWith('#'))
    .flatMap((line) => {
      const [entity, ...names] = line.split(/:? /);
      return names.map((name) => [name, entity as Entity] as const);
    }),
);

export interface FileEntities {
  /** How many units each entity of the file has. */
  readonly sizes: ReadonlyMap<Entity, number>;
  /** Whether two entities have the same people in the same rows, so that the choice cannot matter. */
  coincide(first: Entity, second: Entity): boolean;
}

/** What the file says comes first. Then the length decides, and the name breaks a tie. */
export function entityOf(
  { name, length, stated }: { name: string; length: number; stated?: string },
  { sizes, coincide }: FileEntities,
  place: Place,
): Entity {
  const fitting = [...sizes.keys()].filter((entity) => sizes.get(entity) === length);
  const byName = ENTITIES.find((entity) => name.startsWith(`${entity}_`));
  const required = stated ?? (isIdOrLink(name) || name === 'household_weight' ? byName : undefined);
  const candidates = fitting.filter((entity) => entity === (required ?? entity));
  if (candidates.length === 0) {
    const counts = [...sizes].map(([entity, size]) => `${entity} ${formatCount(size)}`).join(', ');
    const reason = `it has ${formatCount(length)} values, which is not one for each unit of ${required ?? 'any entity'} (${counts})`;
    throw new InputError(reason, place);
  }
  const known = candidates.find((entity) => entity === (GROUP_VARIABLES.get(name) ?? byName));
  if (known) return known;
  if (candidates.every((entity) => coincide(entity, candidates[0]))) return candidates[0];
  throw new InputError(
    `it could belong to ${candidates.join(' or ')}; say which with an attribute, as in h5py: ` +
      `file[${JSON.stringify(name)}].attrs["entity"] = "${candidates[0]}"`,
    place,
  );
}
