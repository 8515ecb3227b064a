import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { csvToTable } from '../../lib/tables/csv-reader.js';
import { readNumber } from '../../lib/tables/numbers.js';
import { readTable, type ReadOptions } from '../../lib/tables/read.js';
import { scratch } from '../support/files.js';
import { plain, refusal } from '../support/tables.js';

const OPTIONS: ReadOptions = { expect: ['id'], text: (name) => name === 'id' };
const parse = (text: string, options = {}) => csvToTable(Buffer.from(text), 'f', { ...OPTIONS, ...options });
const read = (content: string | Uint8Array, name = 't.csv') =>
  readTable(join(scratch({ [name]: content }), name), OPTIONS);

describe('a file as people save it', () => {
  const CLEAN = 'id,net_pay,is_blind,town\n007,1234.5,TRUE,Doña Ana\n8,-2000,FALSE,x\n';
  const eachLine = (edit: (line: string, at: number) => string) =>
    CLEAN.trim().split('\n').map(edit).join('\n');

  test.each<[string, string | Uint8Array]>([
    ['clean', CLEAN],
    ['byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16 with tabs', iconv.encode(CLEAN.replaceAll(',', '\t'), 'utf16le', { addBOM: true })],
    ['Windows-1252', iconv.encode(CLEAN, 'windows1252')],
    ['gzip under a plain name', gzipSync(CLEAN)],
    [
      'semicolons and decimal commas',
      CLEAN.replaceAll(',', ';').replace('1234.5', '1.234,5').replace('2000', '2.000'),
    ],
    ['quoted decimal commas', CLEAN.replace('1234.5', '"1234,5"')],
    ['a sep line', `sep=|\r\n${CLEAN.replaceAll(',', '|')}`],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR and Ctrl-Z', `${CLEAN.replaceAll('\n', '\r')}\x1a`],
    ['blank rows', `\n,,,\n${CLEAN.replaceAll('\n', '\n \n,,,\n')}`],
    ['a title', `"Pay; by id,,,\nin "",,,\n\n${CLEAN}`],
    ['comments', `# columns: pay, id, town\n${CLEAN}# the end, at last\n`],
    ['a commented header', `# ${CLEAN}`],
    ['other headings', CLEAN.replace('id,net_pay,is_blind', ' ID ,"Net\nPay",Is-Blind')],
    [
      'stray spaces',
      eachLine((line) => ` ${line.replaceAll(',', ' , ')}\u00a0`).replace('1234.5', '"1,234.5"'),
    ],
    ['dollars', CLEAN.replace('1234.5', '"$1,234.50"').replace('-2000', '"($2,000)"')],
    ['typeset numbers', CLEAN.replace('1234.5', '1\u2009234.5').replace('-2000', '−2\u202f000')],
    ['mixed flags', CLEAN.replace('TRUE', '1').replace('FALSE', 'no')],
    ['trailing empty columns', eachLine((line) => `${line},,`)],
    ['a delimiter after each row', eachLine((line, at) => (at ? `${line},` : line))],
    ['a pandas index', eachLine((line, at) => `${at ? at - 1 : ''},${line}`)],
    ['a pandas index saved twice', eachLine((line, at) => `${at ? at - 1 : 'Unnamed: 0'},${line}`)],
  ])('%s', async (_, content) => {
    expect(plain((await read(content)).columns)).toEqual({
      id: ['007', '8'],
      net_pay: [1234.5, -2000],
      is_blind: [true, false],
      town: ['Doña Ana', 'x'],
    });
  });
});

test.each([
  ['id,a\n1,"1,234"\n2,1.234', [1234, 1.234]],
  ['id;a\n1;1,234\n2;0,5', [1.234, 0.5]],
  ['id;a;b\n1;1,234;2.5', [1234]],
  ['id\ta\n1\t1.234', [1.234]],
  ['id\ta\n1\t$1,234\n2\t $ -  ', [1234, 0]],
  ['id;a\n1;1,234E+05', [123400]],
  ['id,a\n1,0\n2,1', [0, 1]],
  ['id,a\n1,5\n2,', [5, NaN]],
  ['id,a\n1,yes\n2,', [1, NaN]],
  ['id,a\n1,Y\n2,N', [true, false]],
  ['id,a\n1,N\n2,N\n3,S', ['N', 'N', 'S']],
  ['id,a\n1,007\n2,NONE\n3,NA\n4,OWNED', ['007', 'NONE', 'NA', 'OWNED']],
  ['id,a\n#1,5 "feet" tall', ['5 "feet" tall']],
])('%j holds %j', (text, values) => {
  expect(plain(parse(text).columns).a).toEqual(values);
});

test.each([
  ['', 'f: the file is empty'],
  ['Title\nidd,a\n1,2', 'f, line 2: there is no column "id"; did you mean "idd"?'],
  ['id,a,A \n', 'line 1: columns 2 and 3 are both named "a"'],
  ['id,a\n1,2\n\n2,3\n3,many', 'f, line 5, column a: "many" is not a number'],
  ['id,a\n1,NaN\n2,NaN\n3,1', 'line 2, column a: "NaN" is not a finite number'],
  ['id,a\n1,-inf', '"-inf" is not a finite number'],
  ['id,a\n1,1e999', '"1e999" is not a finite number'],
  ['id,a\n1,5\n2,0x10', '"0x10" is not a number'],
  ['id,a\n1,5\n2,TRUE', 'line 3, column a: "TRUE" is not a number'],
  ['id,a\n1,yes\n2,no\n3,maybe', 'line 4, column a: "maybe" is not true or false'],
  ['id,a\n1,yes\n2,no\n3,2', 'line 4, column a: 2 is not true or false'],
  ['id;a\n1;1,234', 'line 2, column a: "1,234" is ambiguous'],
  ['id;a\n1;1.234', '"1.234" is ambiguous'],
  ['id;a\n1;1.5\n2;2,5\n3;3.5', 'line 3, column a: "2,5" and "1.5" (line 2, column a) disagree'],
  ['id,a\n1,"1,234"\n2,"12,34"', 'line 3, column a: "12,34" and "1,234"'],
  ['id,a\n1', 'line 2: the row has 1 cell but the header has 2'],
  ['id,a\n1,1,234', 'line 2: the row has 3 cells but the header has 2; a cell that holds ","'],
  ['id,a,b\n1,1,234,\n2,5,', 'line 2: the row has 4 cells'],
  ['id,a,b\n2,5,\n1,1,234,', 'line 3: the row has 4 cells'],
  ['id,,a\n1,x,2', 'line 2: column 2 holds "x" but has no heading'],
  ['id,a\n1,"x\ny"\n2,"z\n3,w', 'line 4: a quotation mark opens a cell and is never closed'],
  ['id,a\n1,x\n2,"y"z\n', 'line 3: a quoted cell is not closed properly'],
])('%j is refused', async (text, message) => {
  expect(await refusal(() => parse(text))).toContain(message);
});

test('a caller can insist on numbers, and on values', async () => {
  expect(await refusal(() => parse('id,a\n1,x', { numbers: () => true }))).toContain('"x" is not a number');
  expect(await refusal(() => parse('id,a\n1,', { required: () => true }))).toContain(
    'column a: the cell is blank',
  );
});

test('lines are counted through a long file whose cells hold line ends', () => {
  const rows = Array.from({ length: 30_000 }, (_, row) => `${row},"a\r\n""b"", ""c""\r\nd"\r\n`);
  const table = parse(`Title\r\nid,a\r\n${rows.join('')}`);
  expect(table.columns.get('a')).toMatchObject({ labels: ['a\n"b", "c"\nd'] });
  expect([table.rows, table.placeOf(29_999)]).toEqual([30_000, { file: 'f', line: 90_000 }]);
});

test('a gzip file that is cut short or damaged is refused', async () => {
  const packed = gzipSync('id\n1\n2\n');
  expect(await refusal(read(packed.subarray(0, -4), 't.csv.gz'))).toContain(
    't.csv.gz: the gzip file is cut short',
  );
  packed[packed.length - 6] ^= 1;
  expect(await refusal(read(packed, 't.csv.gz'))).toContain('is damaged');
});

test('a gzip file past the limit, and an endless row, are refused', async () => {
  const member = gzipSync(Buffer.alloc(2 ** 24, '1\n'));
  expect(await refusal(read(Buffer.concat(Array(130).fill(member))))).toContain(
    'past the limit of 2,097,152,000',
  );
  expect(await refusal(read(`id\n${'x'.repeat(5e6)}`))).toContain('characters in a row');
});

test.each(['1,23,4', '1.2.3', '--5', '-(5)', '1 2', '5$5', '$$5', '2024-01', '1e', '1²', '5%', '1,234.5,6'])(
  '%s is not a number',
  (text) => expect(readNumber(text)).toBeUndefined(),
);

test('amounts survive the formats of several locales', () => {
  const formats = [
    new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD', currencySign: 'accounting' }),
    ...['en-US', 'en-IN', 'de-DE', 'de-CH', 'fr-FR', 'sv-SE'].map(
      (locale) => new Intl.NumberFormat(locale, { minimumFractionDigits: 2 }),
    ),
  ];
  const cents = fc.array(fc.integer({ min: -1e14, max: 1e14 }), { minLength: 1 });
  fc.assert(
    fc.property(
      fc.constantFrom(...formats),
      fc.constantFrom(',', ';', '\t'),
      cents,
      (format, delimiter, all) => {
        const amounts = all.map((amount) => amount / 100);
        const rows = amounts.map((amount) => `1${delimiter}"${format.format(amount)}"\n`);
        expect(plain(parse(`id${delimiter}a\n${rows.join('')}`).columns).a).toEqual(amounts);
      },
    ),
    { numRuns: 500 },
  );
});

test('any text is either read or refused as bad input', () => {
  const scraps = fc.array(fc.constantFrom(...'",;\t\n\r#1.- ', 'id', 'yes', '234', 'x'), {
    maxLength: 30,
    size: 'max',
  });
  fc.assert(
    fc.property(fc.constantFrom('', 'id\n', 'id,a\n'), scraps, (header, body) => {
      try {
        const { rows, columns } = parse(header + body.join(''));
        return [...columns.values()].every(({ values }) => values.length === rows);
      } catch (error) {
        return (error as Error).name === 'InputError';
      }
    }),
    { numRuns: 3000 },
  );
});
