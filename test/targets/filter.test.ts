import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError, LimitError } from '../../lib/common/errors.js';
import { formatFilter, measureKey, parseFilter } from '../../lib/targets/filter.js';
import type { Term } from '../../lib/targets/target.js';

const keyOf = (filter: string, variable = 'person_count') =>
  measureKey({ variable, filter: parseFilter(filter) });

const variable = fc.stringMatching(/^[a-z][a-z0-9_]{0,8}$/);
const term: fc.Arbitrary<Term> = fc.oneof(
  fc.record({
    variable,
    operator: fc.constantFrom('==', '!=', '>', '>=', '<', '<='),
    value: fc.double({ noNaN: true }).map((value) => value + 0),
  }),
  fc.record({
    variable,
    operator: fc.constantFrom('==', '!='),
    value: fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.string({ unit: fc.constantFrom(...`"'&|=<“” a1`) }),
      fc.constantFrom('yes', 'INF', '007', 'or', 'and', 'a or b'),
    ),
  }),
);
const filter = fc.array(term, { maxLength: 5 });

describe('parseFilter', () => {
  it('reads terms in order, whatever the spacing and case of names', () => {
    expect(parseFilter(' Age >= 5&AGE<10 &\tfiling_status = Joint ')).toEqual([
      { variable: 'age', operator: '>=', value: 5 },
      { variable: 'age', operator: '<', value: 10 },
      { variable: 'filing_status', operator: '==', value: 'Joint' },
    ]);
    expect(parseFilter('  ')).toEqual([]);
  });

  it.each([
    ['True', 1],
    ['YES', 1],
    ['false', 0],
    ['no', 0],
    ['inf', Infinity],
    ['-Inf', -Infinity],
    ['1e3', 1000],
    ['-.5', -0.5],
    ['-0', 0],
    ['50_000', 50_000],
    ['$1,234', 1234],
    ['-$1,234,567.50', -1_234_567.5],
    ['OR', 'OR'],
    ['18-24', '18-24'],
    ['Owned outright', 'Owned outright'],
    ["Prince George's", "Prince George's"],
    ['"007"', '007'],
    ["'yes'", 'yes'],
    ['“R&D | <5”', 'R&D | <5'],
    ['"6"" pipe"', '6" pipe'],
  ])('reads the value %s', (text, value) => {
    expect(parseFilter(`x==${text}`)).toEqual([{ variable: 'x', operator: '==', value }]);
  });

  it.each([
    ['age<5 | age>65', 'there is no "or"'],
    ['age<5 OR age>65', 'there is no "or"'],
    ['tenure==RENTER or OWNER', 'there is no "or"'],
    ['tenure=="A" or tenure=="B"', 'there is no "or"'],
    ['age>5 and age<9', 'join terms with &'],
    ['age>5 && age<9', 'a single &'],
    ['age>5 &', 'a term is empty'],
    ['& age>5', 'a term is empty'],
    ['age>5 & & age<9', 'a term is empty'],
    ['5<=age<10', 'chains comparisons'],
    ['age>5, age<9', 'chains comparisons'],
    ['(age>5)', 'brackets'],
    ['is_disabled', 'not a comparison'],
    ['age=>5', '"=>" is not an operator'],
    ['age>', 'no value'],
    ['>5', 'must start with the name'],
    ['5<age', 'must start with the name'],
    ['x=="a', 'quote is not closed'],
    ['x=="a" b', 'more than one value'],
    ['age>1,5', 'decimal mark'],
    ['age>0,125', 'decimal mark'],
    ['age>NaN', 'needs a number'],
    ['age>0x10', 'needs a number'],
    ['income>50k', 'needs a number'],
  ])('refuses %s, with the place and the cause', (text, cause) => {
    const read = () => parseFilter(text, { file: 't.csv', line: 3 });
    expect(read).toThrow(cause);
    expect(read).toThrow(/^t\.csv, line 3: /);
  });

  it('refuses a filter past the length limit', () => {
    expect(() => parseFilter(Array(400).fill('age>5').join(' & '))).toThrow(LimitError);
  });

  it('reads back whatever it formats', () => {
    fc.assert(
      fc.property(filter, (terms) => {
        expect(parseFilter(formatFilter(terms))).toEqual(terms);
      }),
      { numRuns: 1000 },
    );
  });

  it('either refuses text as bad input, or reads it as a filter that round-trips', () => {
    const piece = fc.constantFrom(
      'age',
      'x',
      ' ',
      '==',
      '<',
      '&',
      '|',
      '"',
      "'",
      '5',
      ',',
      '.',
      '-',
      '$',
      'or',
      '\n',
    );
    const nearMiss = fc.tuple(
      fc.string({ unit: piece, maxLength: 2 }),
      fc.string({ unit: piece, maxLength: 5 }),
    );
    let read = 0;
    fc.assert(
      fc.property(nearMiss, ([left, right]) => {
        let terms;
        try {
          terms = parseFilter(`${left}==${right}`);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
          return;
        }
        read++;
        expect(parseFilter(formatFilter(terms))).toEqual(terms);
      }),
      { numRuns: 3000 },
    );
    expect(read).toBeGreaterThan(100);
  });
});

describe('measureKey', () => {
  it('ignores order, spacing, repeats, case and the spelling of numbers', () => {
    expect(keyOf('agi >= $50,000 & filer=True & s==joint & agi>=5e4')).toBe(
      keyOf('S==JOINT&filer==1&agi>=50000.0'),
    );
    fc.assert(
      fc.property(filter, (terms) => {
        expect(keyOf(formatFilter([...terms, ...terms].reverse()))).toBe(keyOf(formatFilter(terms)));
      }),
    );
  });

  it('tells different measures apart', () => {
    const filters = ['', 'x>1', 'x>=1', 'y>1', 'x>1 & y>1', 'x==1', 'x=="1"', 'x=="a & y==b"', 'x==a & y==b'];
    const keys = [...filters.map((text) => keyOf(text)), keyOf('', 'snap')];
    expect(new Set(keys).size).toBe(keys.length);
  });
});
