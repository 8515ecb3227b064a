import { describe, expect, it } from 'vitest';
import { listOfItems } from '../../lib/common/arrays.js';
import { TakeUpDraws } from '../../lib/matrix/take-up.js';
import { ASSUMED, findVariants } from '../../lib/matrix/variants.js';
import { byEntity } from '../../lib/survey/survey.js';

const CLONES = 300;

/** The clones of one household, in which each person has a choice. */
function clonesOf(people: number, chance: number) {
  const survey = byEntity((entity) => {
    const size = entity === 'person' ? people : 1;
    return {
      ids: Array.from({ length: size }, (_, row) => `${row}`),
      columns: new Map(),
      ofPerson: Uint32Array.from({ length: people }, (_, person) => person % size),
      household: new Uint32Array(size),
    };
  });
  const flag = { name: 'claims', entity: 'person', assumed: true, probability: () => chance } as const;
  const draws = new TakeUpDraws(flag, survey, 1);
  draws.enter(37);
  const start = Uint32Array.of(0, CLONES);
  const clone = new Uint16Array(CLONES).map((_, record) => record);
  const placed = { start, household: listOfItems(start), clone, cell: new Uint16Array(CLONES) };
  const flagsOf = (record: number) => draws.column(Uint32Array.of(0), Uint16Array.of(record)).values.join('');
  return { placed, draws, flagsOf };
}

describe('variants', () => {
  it.each([3, 30, 31, 33, 70])('never join records whose flags differ, among %i people', (people) => {
    const { placed, draws, flagsOf } = clonesOf(people, 1 - 1 / people);
    const { of, example } = findVariants(placed, [{ draws }], true);
    of.forEach((variant, record) =>
      expect(flagsOf(record)).toBe(variant === ASSUMED ? '1'.repeat(people) : flagsOf(example[variant])),
    );
  });

  it('are one for each way of making the choices that matter', () => {
    const { placed, draws } = clonesOf(3, 0.5);
    const count = (relevant: number[], skipAssumed: boolean) =>
      findVariants(placed, [{ draws, relevant }], skipAssumed).example.length;
    expect([count([1, 1, 1], false), count([1, 0, 1], false), count([1, 0, 1], true)]).toEqual([8, 4, 3]);
  });
});
