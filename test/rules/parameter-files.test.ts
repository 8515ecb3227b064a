import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readParameters } from '../../lib/rules/engine/read-parameters.js';
import { US_RULES } from '../../lib/rules/us/system.js';

const FOLDER = join(import.meta.dirname, '../../lib/rules/us/parameters');

it("reads the built-in parameters just as it would a user's copy of them", async () => {
  const files = await Promise.all(readdirSync(FOLDER).map((name) => readParameters(join(FOLDER, name))));
  expect(US_RULES.parameters().definitions).toEqual(Object.assign({}, ...files));
});
