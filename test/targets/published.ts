import { parseArea } from '../../lib/geography/area.js';
import { parseFilter } from '../../lib/targets/filter.js';
import type { PublishedTarget } from '../../lib/targets/target.js';

/** A target as if read from line 2 of t.csv. */
export function published(
  variable: string,
  area: string,
  filter: string,
  value: number,
  rest: Partial<PublishedTarget> = {},
): PublishedTarget {
  const place = { file: 't.csv', line: 2 };
  return {
    variable,
    area: parseArea(area),
    filter: parseFilter(filter),
    value,
    importance: 1,
    place,
    ...rest,
  };
}
