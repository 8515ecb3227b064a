import { describe, expect, it } from 'vitest';
import { contest, splitScf } from '../../bench/impute.js';
import { total } from '../../lib/common/arrays.js';
import { findDonors } from '../../lib/impute/donors.js';
import { drawVariables } from '../../lib/impute/impute.js';
import { METHODS } from '../../lib/impute/options.js';
import { hasSharedData } from '../support/files.js';

describe.runIf(hasSharedData())('net worth in the Survey of Consumer Finances', () => {
  it('has a held-out quantile loss within 3% of quantile-forest, or better', async () => {
    const [ours, ...peers] = await contest();
    expect(peers).toHaveLength(2);
    for (const peer of peers) expect(ours.loss).toBeLessThan(1.03 * peer.loss);
  });

  it.each(METHODS)("keeps the donor's shares of negative and zero values by %s", async (method) => {
    const { donor, recipient } = splitScf();
    const variables = ['networth', 'intdivinc'];
    const predictors = ['age', 'hhsex', 'married', 'kids', 'wageinc', 'ssretinc'];
    const donors = findDonors(donor, { predictors, variables, weight: 'wgt' });
    const [drawn] = await drawVariables(donors, [recipient], { method });
    for (const name of variables) {
      for (const sign of [-1, 0]) {
        const [given, imputed] = [donor, { columns: new Map([...recipient.columns, ...drawn]) }].map(
          ({ columns }) => {
            const [values, weight] = [columns.get(name)!.values, columns.get('wgt')!.values];
            return (
              total(Array.from(values, (y, row) => (Math.sign(y) === sign ? weight[row] : 0))) / total(weight)
            );
          },
        );
        expect(Math.abs(imputed - given), `${name}, sign ${sign}`).toBeLessThan(0.02);
      }
    }
  });
});
