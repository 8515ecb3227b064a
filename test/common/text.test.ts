import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { sha256, sha256File } from '../../lib/common/hash.js';
import { decodeText, readTextFile } from '../../lib/common/text.js';
import { scratch } from '../support/files.js';
import { refusal } from '../support/tables.js';

test.each(['utf8', 'utf16le', 'utf16be', 'utf32le', 'utf32be'])(
  '%s is read with or without its mark',
  (encoding) => {
    // Long enough for characters to straddle the pieces in which it is decoded.
    const text = 'name: Doña Ana € 😀\n'.repeat(20_000);
    for (const addBOM of [true, false]) {
      expect(decodeText(iconv.encode(text, encoding, { addBOM }), 'f') === text).toBe(true);
    }
  },
);

test('other bytes are Windows-1252, not Latin-1', () => {
  expect(decodeText(Uint8Array.of(0x80, 0x20, 0x93, 0xf1, 0x94), 'f')).toBe('€ “ñ”');
});

test.each([
  ['PK\x03\x04 workbook', 'f: this is a zip archive or an Excel workbook'],
  ['a,b\n1,2\n\0\0', 'f, line 3: this is not text'],
  ['\xff\xfea\0b', 'ends inside a character'],
  ['\xc3\xa9\n\xc3\xb1\nx\xe9', 'f, line 3: the file is UTF-8, but'],
])('%j is refused', async (bytes, message) => {
  expect(await refusal(() => decodeText(Buffer.from(bytes, 'latin1'), 'f'))).toContain(message);
});

test('a missing file, a folder and a file past its limit are bad input', async () => {
  const folder = scratch({ 'big.yaml': 'x'.repeat(2 ** 20 + 1) });
  expect(await refusal(readTextFile(join(folder, 'none'), 'yamlBytes'))).toMatch(
    /none: there is no such file/,
  );
  expect(await refusal(readTextFile(folder, 'yamlBytes'))).toContain('this is a folder');
  expect(await refusal(readTextFile(join(folder, 'big.yaml'), 'yamlBytes'))).toContain('1,048,577 bytes');
});

test('text, bytes and files hash alike', async () => {
  const digest = 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad';
  const file = join(scratch({ f: 'abc' }), 'f');
  expect([sha256('abc'), sha256(Buffer.from('abc')), await sha256File(file)]).toEqual([
    digest,
    digest,
    digest,
  ]);
});
