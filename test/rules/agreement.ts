import { householdWeights, type Entity, type Survey } from '../../lib/survey/survey.js';
import { cellOf, type Columns } from '../../lib/tables/column.js';
import { readTable } from '../../lib/tables/read.js';

export interface Pair {
  ours: number | string;
  theirs: number | string;
  weight: number;
}

export async function readExpected(file: string, entity: Entity): Promise<Columns> {
  const id = `${entity}_id`;
  return (await readTable(file, { expect: [id], text: (name) => name === id })).columns;
}

/** Our value beside the reference's, for each unit that the reference lists, in the survey's order. */
export function pairsOf(
  survey: Survey,
  entity: Entity,
  ours: Columns,
  theirs: Columns,
  name: string,
): Pair[] {
  const rowOf = new Map(survey[entity].ids.map((id, row) => [id, row]));
  const ids = theirs.get(`${entity}_id`)!;
  const weights = householdWeights(survey);
  const plain = (cell: number | boolean | string) => (typeof cell === 'string' ? cell : Number(cell));
  const rows = Array.from(ids.values, (_, at) => [rowOf.get(String(cellOf(ids, at)))!, at]);
  return rows
    .sort(([a], [b]) => a - b)
    .map(([row, at]) => {
      return {
        ours: plain(cellOf(ours.get(name)!, row)),
        theirs: plain(cellOf(theirs.get(name)!, at)),
        weight: weights[survey[entity].household[row]],
      };
    });
}

export const agrees = ({ ours, theirs }: Pair, margin = 0) =>
  ours === theirs || Math.abs(Number(ours) - Number(theirs)) <= margin;

export const shareWithin = (pairs: Pair[], margin = 0) =>
  pairs.filter((pair) => agrees(pair, margin)).length / pairs.length;

export const paidByEither = (pairs: Pair[]) => pairs.filter(({ ours, theirs }) => ours !== 0 || theirs !== 0);

/** Our weighted total over theirs, less 1. */
export function totalGap(pairs: Pair[]): number {
  const total = (side: 'ours' | 'theirs') =>
    pairs.reduce((sum, pair) => sum + pair.weight * Number(pair[side]), 0);
  return total('ours') / total('theirs') - 1;
}
