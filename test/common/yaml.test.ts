import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError, LimitError } from '../../lib/common/errors.js';
import { parseYaml, readYaml } from '../../lib/common/yaml.js';
import { scratch } from '../support/files.js';

const parse = (text: string) => parseYaml(text, { file: 'f.yaml' });

it('knows the line of each key and item, or of the nearest one above', () => {
  const { originOf } = parse('# note\na: 007\nb: &list\n  - x\n  - { c: "2" }\nd: *list\n');
  expect(originOf(['a'])).toEqual({ place: { file: 'f.yaml', line: 2 }, typed: '007' });
  expect(originOf(['b', 1, 'c'])).toEqual({ place: { file: 'f.yaml', line: 5 } });
  expect(originOf(['b', 7]).place.line).toBe(3);
  expect(originOf(['d', 0]).place.line).toBe(6);
  expect(originOf(['z']).place).toEqual({ file: 'f.yaml' });
});

it.each([
  ['', null],
  ['---\na: 1\n---\n', { a: 1 }],
  ['a: &x { b: 1 }\nc: { <<: *x, d: NO }', { a: { b: 1 }, c: { b: 1, d: 'NO' } }],
  ['a:\r\u00a0\u00a0b: 1\r', { a: { b: 1 } }],
  ['{ filter: agi>=1,000 & agi<2,000,x }', { filter: 'agi>=1,000 & agi<2,000', x: null }],
  ['{ a: 1,000,000, b: 2 }', { a: '1,000,000', b: 2 }],
  ['{\n\t"a": [1,2]\n}', { a: [1, 2] }],
])('reads %j', (text, value) => {
  expect(parse(text).value).toEqual(value);
});

it.each([
  ['a: 1\nb: 2\na: 3', 'line 3: the key "a" is already set on line 1'],
  ['a:\n\tb: 1', 'line 2: YAML does not allow tabs'],
  ['a: 1\n  b: 2', 'check the indentation'],
  ['a: 1\nb: [1, 2', 'line 2: this is not valid YAML'],
  ['a: "C:\\data"', 'single quotes'],
  ['a: 1\n---\nb: 2', 'line 2: a second YAML document'],
  ['a: !!js/function f', 'line 1: this is not valid YAML'],
  ['[a]: 1', 'a key must be a plain name'],
  ['a: 1\nb: *.csv', 'line 2: the alias *.csv has no anchor'],
  ['a: &x [*x]', 'is inside the value'],
  ['<<: 5', 'this is not valid YAML'],
])('refuses %j', (text, why) => {
  expect(() => parse(text)).toThrow(InputError);
  expect(() => parse(text)).toThrow(why);
});

it('refuses a document that is too long, too deep, or that aliases blow up', () => {
  const levels = Array.from({ length: 30 }, (_, n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`);
  expect(() => parse(['a0: &a0 []', ...levels].join('\n'))).toThrow(LimitError);
  expect(() => parse(`a:\n${'- '.repeat(50_000)}a\nb: 1`)).toThrow(LimitError);
  expect(() => parse('['.repeat(20_000))).toThrow(LimitError);
  expect(() => parse(`a: ${'x'.repeat(2 ** 20)}`)).toThrow(LimitError);
});

it('reads a file in any of the usual encodings', async () => {
  const text = 'name: café\r\n';
  const files = {
    bom: `\ufeff${text}`,
    utf16: Buffer.from(`\ufeff${text}`, 'utf16le'),
    windows: Buffer.from(text, 'latin1'),
  };
  const folder = scratch(files);
  for (const name of Object.keys(files))
    expect((await readYaml(join(folder, name))).value).toEqual({ name: 'café' });
});
