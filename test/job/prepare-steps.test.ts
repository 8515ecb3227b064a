import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from 'vitest';
import { total } from '../../lib/common/arrays.js';
import { InterruptedError } from '../../lib/common/errors.js';
import { buildPackage, fitPackage, prepareFile, runJob } from '../../lib/job/local/run.js';
import type { Progress } from '../../lib/job/progress.js';
import { summarise } from '../../lib/job/summarise.js';
import type { Run } from '../../lib/publish/run.js';
import { householdWeights } from '../../lib/survey/survey.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { weightBytes } from '../support/jobs.js';
import { preparedJob, RENT, TAX_DONOR } from '../support/prepared-job.js';
import { plain, refusal } from '../support/tables.js';

let cache: string;
const newCache = () => vi.stubEnv('STEELYARD_CACHE', (cache = scratch()));
beforeEach(() => void newCache());
afterAll(() => vi.unstubAllEnvs());

const prepare = (steps: object[], keys?: object) => prepareFile(preparedJob(steps, keys).job, {});

describe('rent imputed for each state, in a survey that is then doubled and shrunk', () => {
  const made = preparedJob();
  let run: Run;
  beforeAll(async () => {
    newCache();
    run = await runJob(made.job, { out: made.out() });
  });
  const estimate = (name: string) => run.estimate[run.targets.findIndex((target) => target.name === name)];

  it('reaches the matrix and the rules', () => {
    const perHousehold = (variable: string, state: number, district: number) =>
      run.startEstimate[run.targets.findIndex(({ name }) => name === `state_${state}/${variable}`)] /
      run.startEstimate[run.targets.findIndex(({ name }) => name === `cd_${district}/household_count`)];
    expect(run.survey.household.ids).toHaveLength(60);
    expect(perHousehold('rent', 50, 5001)).toBeGreaterThan(20_000);
    expect(perHousehold('rent', 56, 5601)).toBeLessThan(2000);
    // SNAP deducts shelter costs.
    expect(perHousehold('snap', 50, 5001)).toBeGreaterThan(1.2 * perHousehold('snap', 56, 5601));
  });

  it.each(['rent', 'snap'])("gives summarise the fit's totals of %s", async (variable) => {
    const { figures } = await summarise(made.out(), { variable, by: 'state', statistics: ['sum'] });
    [50, 56].forEach((state, row) =>
      expect(figures.get('sum')![row] / estimate(`state_${state}/${variable}`)).toBeCloseTo(1, 6),
    );
  });

  it("gives exports the fit's totals", async () => {
    const exported = await steelyard(
      'export',
      made.out(),
      '--areas',
      'WY',
      '--format',
      'csv',
      '--out',
      made.out('areas'),
    );
    expect(exported).toMatchObject({ code: 0 });
    for (const variable of ['rent', 'snap']) {
      const { figures } = await summarise(made.out('areas/states/WY'), { variable, statistics: ['sum'] });
      expect(figures.get('sum')![0] / estimate(`state_56/${variable}`)).toBeCloseTo(1, 6);
    }
  });

  it('gives the same weights through a package, and from the cache', async () => {
    await prepareFile(made.job, {});
    await buildPackage(made.job, { out: made.out('package') });
    const fitted = await fitPackage(made.out('package'), { out: made.out('again') });
    expect(weightBytes(made.out('again'))).toBe(weightBytes(made.out()));
    expect(plain(fitted.stateInputs!.get(56)!)).toEqual(plain(run.stateInputs!.get(56)!));
    expect(Object.keys(run.record.inputs)).toEqual(expect.arrayContaining(['rents.csv', 'returns.csv']));
  });
});

it("gives the copy a donor's incomes and a share of the weight, and leaves the original alone", async () => {
  const [{ survey: before }, { survey }] = [
    await prepare([]),
    await prepare([{ puf_clone: { ...TAX_DONOR, share: 0.25 } }]),
  ];
  const [was, is] = [before, survey].map(({ person }) => plain(person.columns) as Record<string, number[]>);
  expect(survey.household.ids.slice(39, 41)).toEqual(['39', '0-copy']);
  expect([...householdWeights(survey).subarray(39, 41)]).toEqual([75, 25]);
  expect(total(householdWeights(survey))).toBe(total(householdWeights(before)));
  expect(is.employment_income.slice(0, 80)).toEqual(was.employment_income);
  expect(is.employment_income.slice(80).map((wage) => wage % 1000)).toEqual(
    was.age.map((age) => (age >= 18 ? 7 : 0)),
  );
  expect(is.bonus.map(Boolean)).toEqual([...was.age.map(() => false), ...was.age.map((age) => age >= 18)]);
});

it('imputes to households from their members, and by state whatever rests on a variable that differs by state', async () => {
  const tenure = {
    donor: 'rents.csv',
    entity: 'household',
    predictors: ['age', 'rent'],
    variables: ['market'],
  };
  const { stateInputs } = await prepare([{ impute: RENT }, { impute: tenure }]);
  expect([50, 56].map((state) => [...new Set(plain(stateInputs!.get(state)!).market)])).toEqual([
    ['dear'],
    ['cheap'],
  ]);
});

it("uses each household's own state where households stay put", async () => {
  const { survey, stateInputs } = await prepare([{ impute: RENT }], { geography: 'keep', clones: 1 });
  expect(stateInputs!.size).toBe(0);
  expect([...survey.person.columns.get('rent')!.values.subarray(0, 4)].map((rent) => rent > 9000)).toEqual([
    true,
    false,
    false,
    false,
  ]);
});

it('caches each step by content, and prepares again what is changed or damaged', async () => {
  const made = preparedJob();
  const entries = () => readdirSync(join(cache, 'prepared')).sort();
  const stamps = () =>
    entries().map((entry) => statSync(join(cache, 'prepared', entry, 'person.arrow')).mtimeMs);
  const people = async (job: string) => plain((await prepareFile(job, {})).survey.person.columns);
  const first = await people(made.job);
  const written = stamps();
  expect(await people(preparedJob().job)).toEqual(first);
  expect(stamps()).toEqual(written);

  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
  for (const entry of entries()) appendFileSync(join(cache, 'prepared', entry, 'person.arrow'), 'x');
  expect(await people(made.job)).toEqual(first);
  expect(warn).toHaveBeenCalledTimes(3);

  const donor = join(made.folder, 'returns.csv');
  writeFileSync(donor, readFileSync(donor, 'utf8').replaceAll('007,', '008,'));
  expect(await people(made.job)).not.toEqual(first);
  expect(entries()).toHaveLength(5);

  vi.stubEnv('STEELYARD_CACHE', donor);
  expect(await people(preparedJob().job)).toEqual(first);
  expect(warn).toHaveBeenLastCalledWith(expect.stringContaining('could not be cached'));
  warn.mockRestore();
});

it('reports each step, and stops in the middle of one when asked', async () => {
  const { job } = preparedJob();
  const prepareUntil = (last: number, seen: unknown[] = []) => {
    const stop = new AbortController();
    const onProgress = ({ stage, done, detail }: Progress) => {
      if (stage === 'prepare') seen.push([done, detail]);
      // The step has been handed over by then.
      if (done === last) queueMicrotask(() => stop.abort());
    };
    return prepareFile(job, { signal: stop.signal, onProgress });
  };
  await expect(prepareUntil(1)).rejects.toThrow(InterruptedError);
  const seen: unknown[] = [];
  const { survey, stateInputs } = await prepareUntil(Infinity, seen);
  expect(seen).toEqual([
    [1, 'prepare.1.puf_clone'],
    [2, 'prepare.2.stratify'],
    [3, undefined],
  ]);
  newCache();
  expect(await prepareFile(job, {})).toMatchObject({ survey, stateInputs });
  const faulty = preparedJob([{ stratify: { households: 5, top: 5 } }]).job;
  expect(await refusal(prepareFile(faulty, { signal: new AbortController().signal }))).toMatch(
    /^prepare.0.stratify: /,
  );
});

it.each<[object, RegExp]>([
  [
    { impute: { ...RENT, predictor: ['age'] } },
    /unknown key "prepare.0.impute.predictor"; did you mean "predictors"/,
  ],
  [{ impute: RENT, stratify: { households: 5 } }, /a step is one of/],
  [{ impute: { ...RENT, donor: 'none.csv' } }, /none.csv: /],
  [{ impute: { ...RENT, predictors: ['market'] } }, /^prepare.0.impute: "market" is neither a column/],
  [
    { impute: { ...RENT, entity: 'household' } },
    /imputes to each household, but rent belongs to each person/,
  ],
  [{ impute: { ...RENT, filter: 'age>200' } }, /no person meets the filter/],
  [{ impute: { ...RENT, predictors: ['age'], variables: ['state_fips'] } }, /state_fips cannot be imputed/],
  [
    { impute: { ...RENT, categorical: ['age'] } },
    /^prepare.0.impute, person \w+, column age: no donor has the category/,
  ],
  [{ impute: { ...RENT, rename: { rnet: 'rent' } } }, /no column "rnet"/],
  [{ stratify: { households: 5, top: 5 } }, /^prepare.0.stratify: keeping the richest/],
])('refuses %j', async (step, message) => {
  expect(await refusal(prepare([step]))).toMatch(message);
});
