import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import type { SummaryTable } from '../../lib/analysis/summary-table.js';
import { total } from '../../lib/common/arrays.js';
import { runJob } from '../../lib/job/local/run.js';
import { microdataOfRun, withCalculator } from '../../lib/job/microdata.js';
import { reformImpact } from '../../lib/job/reform-impact.js';
import { summarise, type SummariseOptions } from '../../lib/job/summarise.js';
import { recordsInState } from '../../lib/publish/records.js';
import type { Run } from '../../lib/publish/run.js';
import { parseReform, readReform } from '../../lib/rules/engine/reform.js';
import { steelyard } from '../support/cli.js';
import { EXAMPLE, scratch } from '../support/files.js';
import { exampleJob } from '../support/jobs.js';
import { refusal } from '../support/tables.js';

const REFORM = join(EXAMPLE, 'reforms/child-credit.yaml');

const rowsOf = ({ groups, figures }: SummaryTable) =>
  Object.fromEntries(
    groups.map((group, row) => [
      group,
      Object.fromEntries([...figures].map(([name, values]) => [name, values[row]])),
    ]),
  );

/** A lone parent on $60,000 with two children, one with no income and a child, and an adult alone. */
const FAMILIES = {
  'household.csv':
    'household_id,household_weight,state_fips,tenure\n1,10,37,own\n2,30,37,=rent\n3,60,6,=rent\n',
  'person.csv':
    'person_id,person_household_id,age,employment_income\n1,1,40,60000\n2,1,5,0\n3,1,7,0\n4,2,30,0\n5,2,3,0\n6,3,50,90000\n',
};

describe('a survey', () => {
  const survey = scratch(FAMILIES);
  const ask = async (options: SummariseOptions, path = survey) => rowsOf(await summarise(path, options));

  it("weights the variable's own units", async () => {
    expect(await ask({ variable: 'age', by: 'state', statistics: ['count', 'mean'] })).toEqual({
      CA: { count: 60, mean: 50, effective_sample_size: 1 },
      NC: { count: 90, mean: (520 + 990) / 90, effective_sample_size: 1.8 },
    });
    expect((await ask({ variable: 'adjusted_gross_income' })).all).toMatchObject({ count: 100, sum: 6e6 });
  });

  it('counts other units on request, and filters them', async () => {
    const incomes = { variable: 'employment_income', entity: 'household', filter: 'age<18' } as const;
    expect((await ask(incomes)).all).toMatchObject({ count: 40, mean: 15_000 });
    const children = { variable: 'spm_unit_net_income', entity: 'person', filter: 'age<18' } as const;
    expect((await ask({ ...children, statistics: ['poverty_rate'] })).all.poverty_rate).toBe(30 / 50);
  });

  it("uses stored weights of people, and an export's source households", async () => {
    const other = scratch({
      'household.csv': 'household_id,household_weight,source_household_id\n1,1,a\n2,1,a\n',
      'person.csv': 'person_id,person_household_id,age,person_weight\n1,1,10,3\n2,2,50,1\n',
    });
    expect((await ask({ variable: 'age' }, other)).all).toMatchObject({ mean: 20, effective_sample_size: 1 });
  });

  it.each<[SummariseOptions, RegExp]>([
    [{ variable: 'employment_incom' }, /did you mean "employment_income"/],
    [{ variable: 'tenure' }, /holds text/],
    [{ variable: 'snap', by: 'age' }, /members of spm_unit 1 differ in age/],
    [{ variable: 'age', by: 'district' }, /cannot be grouped by district/],
    [{ variable: 'snap', entity: 'person' }, /sum would count each spm_unit's snap again/],
    [{ variable: 'age', statistics: ['poverty_rate'] }, /needs --threshold/],
    [{ variable: 'age', filter: 'age>200' }, /no person that meets the filter has any weight/],
  ])('refuses %j', async (options, message) => {
    expect(await refusal(ask(options))).toMatch(message);
  });

  it("gives a reform's cost and winners, as worked out by hand", async () => {
    const { overall, by } = await reformImpact(survey, {
      reform: await readReform(REFORM),
      by: ['decile', 'state'],
    });
    // The first family gains $1,000 a child, and the second the whole $3,000.
    expect(rowsOf(overall).all).toMatchObject({ cost: 110_000, mean_change: 1100, winners: 0.6, losers: 0 });
    expect(rowsOf(overall).all).toMatchObject({
      child_poverty_rate_baseline: 0.6,
      poverty_gap_change: expect.closeTo(-90_000),
    });
    expect(rowsOf(overall).all.gini_change).toBeLessThan(0);
    expect(rowsOf(by.get('decile')!)).toMatchObject({
      4: { cost: 90_000 },
      6: { cost: 20_000 },
      10: { cost: 0 },
    });
    expect(rowsOf(by.get('state')!).CA).toMatchObject({ winners: 0, child_poverty_rate_change: NaN });
  });

  it('says when a reform does nothing', async () => {
    const reform = parseReform({ 'gov.irs.credits.ctc.amount.adult_dependent': { '2030-01-01': 1 } });
    const { warnings } = await reformImpact(survey, { reform });
    expect(warnings).toEqual([
      expect.stringContaining('in 2024'),
      expect.stringContaining('changes no household'),
    ]);
  });

  it('prints CSV, JSON and a table, with warnings apart', async () => {
    const run = (...flags: string[]) => steelyard('summarise', survey, ...flags);
    const [csv, json, table] = await Promise.all([
      run(
        '--variable',
        'employment_income',
        '--by',
        'tenure',
        '--statistic',
        'sum,max',
        '--format',
        'csv',
        '--sort',
        'sum',
      ),
      run('--variable', 'income_tax', '--statistic', 'sum', '--reform', REFORM, '--format', 'json'),
      run('--reform', REFORM, '--by', 'state'),
    ]);
    expect(csv.stdout).toBe(
      "tenure,sum,max,effective_sample_size\n'=rent,5400000,90000,2\nown,600000,60000,1\n",
    );
    expect(csv.stderr).toMatch(/^warning: .*too small to trust/);
    expect(JSON.parse(json.stdout)).toMatchObject([{ group: 'all', sum_change: -110_000 }]);
    expect(table.stdout).toMatch(/\nNC +110,000 +2,750 +100.0% .*\(too small\) 2\n/);
  });
});

describe('a run', () => {
  let run: Run;
  let folder: string;
  beforeAll(async () => {
    const job = await exampleJob(['NH', 'VT'], { clones: 60, fit: { method: 'dense', steps: 5 } }, 30);
    folder = job.out();
    run = await runJob(job.job, { out: folder });
  });

  it("has the fit's totals, take-up and all", async () => {
    const byState = rowsOf(await summarise(folder, { variable: 'snap', by: 'state', statistics: ['sum'] }));
    const target = run.targets.findIndex(({ name }) => name === 'state_33/snap');
    expect(byState.NH.sum / run.estimate[target]).toBeCloseTo(1, 6);
    expect(byState.NH.effective_sample_size).toBeLessThan(400);
  });

  it('gets the same from work shared among clones as from each record alone', async () => {
    const data = await microdataOfRun(run);
    const names = [
      'household_net_income',
      'poverty_gap',
      'medicaid_enrolled',
      'tax_unit_is_filer',
      'state_fips',
    ];
    await withCalculator(data, undefined, async ({ rules, calculate }) => {
      const part = data.part(1);
      await calculate(data.part(0), names);
      const [shared, alone] = [
        await calculate(part, names),
        await rules.open(recordsInState(run, 50, rules.takeUpFlags).survey).calculate(names),
      ];
      for (const name of names)
        expect(
          Buffer.from(shared.get(name)!.values.buffer).equals(Buffer.from(alone.get(name)!.values.buffer)),
          name,
        ).toBe(true);
    });
  });

  it("has districts that add up to a reform's cost, which is the fall in tax", async () => {
    const reform = await readReform(REFORM);
    const { overall, by } = await reformImpact(folder, { reform, by: ['district'] });
    const tax = rowsOf(await summarise(folder, { variable: 'income_tax', statistics: ['sum'], reform })).all;
    expect(by.get('district')!.groups).toEqual(['NH-01', 'NH-02', 'VT-01']);
    expect(total(by.get('district')!.figures.get('cost')!) / rowsOf(overall).all.cost).toBeCloseTo(1, 9);
    expect(rowsOf(overall).all.cost / -tax.sum_change).toBeCloseTo(1, 9);
  });

  it('refuses another year, and a parameter that does not exist', async () => {
    expect(await refusal(summarise(folder, { variable: 'age', year: 2025 }))).toMatch(/weights are for 2024/);
    const file = join(scratch(), 'reform.yaml');
    writeFileSync(file, 'gov.irs.credits.ctc.nonesuch: 1\n');
    expect(await refusal(reformImpact(folder, { reform: await readReform(file) }))).toMatch(
      /line 1: there is no parameter/,
    );
  });
});
