import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../lib/common/errors.js';
import { arrowToColumns } from '../../lib/tables/arrow.js';

test.each(['file', 'stream', 'lz4', 'zstd'])(
  'a damaged byte in the %s form is read or refused, and never hangs or crashes',
  (form) => {
    const bytes = readFileSync(join(import.meta.dirname, `../data/arrow/${form}.arrow`));
    const faults = new Set<string>();
    for (let at = 0; at < bytes.length; at++) {
      try {
        arrowToColumns(Uint8Array.from(bytes).fill(bytes[at] ^ 0x7f, at, at + 1), 'f');
      } catch (error) {
        faults.add(error instanceof InputError ? 'bad input' : String(error));
      }
    }
    expect([...faults]).toEqual(['bad input']);
  },
);
