import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import { openRules } from '../../lib/rules/open.js';
import { readSurvey } from '../../lib/survey/read.js';
import type { Entity } from '../../lib/survey/survey.js';
import { EXAMPLE } from '../support/files.js';
import { agrees, paidByEither, pairsOf, readExpected, shareWithin, totalGap } from './agreement.js';

const { survey } = await readSurvey(join(EXAMPLE, 'survey'));
const session = (await openRules({ year: 2024, survey })).open(survey);

const expected = (source: string, entity: Entity) =>
  readExpected(join(PACKAGE_ROOT, `test/data/us-2024-expected/${source}.${entity}.csv.gz`), entity);

async function against(source: string, entity: Entity, name: string) {
  return pairsOf(survey, entity, await session.calculate([name]), await expected(source, entity), name);
}

describe("on the example's households", () => {
  test('every federal result is within $1 where Tax-Calculator and policyengine-us agree', async () => {
    const names = [...(await expected('agreed', 'tax_unit')).keys()].slice(1);
    expect(names).toHaveLength(8);
    const columns = await Promise.all(names.map((name) => against('agreed', 'tax_unit', name)));
    const right = columns[0].filter((_, unit) => columns.every((pairs) => agrees(pairs[unit], 1)));
    expect(right.length / columns[0].length).toBeGreaterThanOrEqual(0.995);
  });

  test.each(['tax_unit_is_filer', 'filing_status', 'eitc_child_count', 'tax_unit_itemizes'])(
    '%s agrees with policyengine-us',
    async (name) => {
      expect(shareWithin(await against('policyengine', 'tax_unit', name))).toBeGreaterThanOrEqual(0.98);
    },
  );

  test('Medicaid eligibility agrees with policyengine-us', async () => {
    expect(
      shareWithin(await against('policyengine', 'person', 'is_medicaid_eligible')),
    ).toBeGreaterThanOrEqual(0.98);
  });

  test.each([
    ['snap', 'spm_unit', 60, 0.9],
    ['ssi', 'person', 12, 0.97],
  ] as const)(
    '%s agrees with policyengine-us, among those whom either pays',
    async (name, entity, margin, share) => {
      const pairs = await against('policyengine', entity, name);
      expect(shareWithin(paidByEither(pairs), margin)).toBeGreaterThanOrEqual(share);
      expect(Math.abs(totalGap(pairs))).toBeLessThanOrEqual(0.02);
    },
  );
});
