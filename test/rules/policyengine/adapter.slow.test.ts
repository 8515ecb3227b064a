import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { builtFile } from '../../../lib/common/paths.js';
import { calculate } from '../../../lib/job/calculate.js';
import { parseReform } from '../../../lib/rules/engine/reform.js';
import { openRules } from '../../../lib/rules/open.js';
import { openPolicyEngine } from '../../../lib/rules/policyengine/open.js';
import { holdPython, PythonProcess } from '../../../lib/rules/policyengine/process.js';
import { findPolicyEngine } from '../../../lib/rules/policyengine/setup.js';
import type { Rules, Scenario } from '../../../lib/rules/rules.js';
import { takeHouseholds } from '../../../lib/survey/households.js';
import { readSurvey } from '../../../lib/survey/read.js';
import { saveSurvey } from '../../../lib/survey/store.js';
import { byEntity, ENTITIES, type Entity, type Survey } from '../../../lib/survey/survey.js';
import { cellOf, flagColumn, numberColumn, type Column, type Columns } from '../../../lib/tables/column.js';
import { steelyard } from '../../support/cli.js';
import { EXAMPLE, scratch } from '../../support/files.js';
import { readRows } from '../../support/jobs.js';
import { cacheWithPolicyEngine } from '../../support/policyengine.js';
import { randomStream } from '../../support/shards.js';

const [NC, NY, TX] = [37, 36, 48];
const YEAR = 2024;
let survey: Survey;
let python: string;
/** Held throughout, so that the tests share one process. */
let hold: ReturnType<typeof holdPython>;
const opened: Rules[] = [];

beforeAll(async () => {
  vi.stubEnv('STEELYARD_CACHE', await cacheWithPolicyEngine());
  ({ python } = await findPolicyEngine());
  hold = holdPython(python);
  const whole = (await readSurvey(join(EXAMPLE, 'survey'))).survey;
  survey = takeHouseholds(
    whole,
    Uint32Array.from(whole.household.ids.keys()).filter((row) => row % 60 === 0),
  ).survey;
});
afterAll(async () => {
  for (const rules of opened) await rules.close();
  await hold.release();
  vi.unstubAllEnvs();
});

async function ask(households: Survey, variables: string[], scenario?: Scenario, options = {}) {
  const rules = await openPolicyEngine({ year: YEAR, survey: households, ...options });
  opened.push(rules);
  return plain(await rules.open(households).calculate(variables, scenario));
}

const cells = (column: Column) => Array.from(column.values, (_, row) => cellOf(column, row));
const plain = (columns: Columns) =>
  Object.fromEntries([...columns].map(([name, column]) => [name, cells(column)]));
const sum = (values: unknown[]) => values.reduce<number>((total, value) => total + Number(value), 0);

/** The survey with a constant in each of these columns, or without the column if it is undefined. */
function storing(
  changes: Partial<Record<Entity, Record<string, number | undefined>>>,
  base = survey,
): Survey {
  return byEntity((entity) => {
    const columns = new Map(base[entity].columns);
    for (const [name, value] of Object.entries(changes[entity] ?? {})) {
      if (value === undefined) columns.delete(name);
      else columns.set(name, numberColumn(base[entity].ids.map(() => value)));
    }
    return { ...base[entity], columns };
  });
}

/** The households in the package's other form of input, which the adapter does not use. */
function asSituation(households: Survey, unknown: string[]) {
  const plural = (entity: Entity) =>
    ({ person: 'people', family: 'families' })[entity as string] ?? `${entity}s`;
  const unitsOf = (entity: Entity) => {
    const { ids, columns, ofPerson } = households[entity];
    const known = [...columns].filter(([name]) => !unknown.includes(name));
    const members = (row: number) =>
      [...ofPerson.keys()].filter((p) => ofPerson[p] === row).map((p) => `person ${p}`);
    return ids.map((_, row) => [
      `${entity} ${row}`,
      {
        ...Object.fromEntries(known.map(([name, column]) => [name, { [YEAR]: cellOf(column, row) }])),
        ...(entity !== 'person' && { members: members(row) }),
      },
    ]);
  };
  return Object.fromEntries(ENTITIES.map((entity) => [plural(entity), Object.fromEntries(unitsOf(entity))]));
}

const VARIABLES = ['state_income_tax', 'income_tax', 'snap', 'ssi', 'is_medicaid_eligible', 'filing_status'];

describe('results', () => {
  it('equal those from calling the package directly', async () => {
    const situation = asSituation(storing({ household: { state_fips: NC } }), ['household_money_income']);
    const file = join(scratch({ 'situation.json': JSON.stringify(situation) }), 'situation.json');
    const [found, direct] = await Promise.all([
      ask(survey, VARIABLES, { state: NC }),
      promisify(execFile)(python, [join(import.meta.dirname, 'direct.py'), file, `${YEAR}`, ...VARIABLES]),
    ]);
    expect(found).toEqual(JSON.parse(direct.stdout));
    for (const name of VARIABLES.slice(0, -1)) expect(sum(found[name]), name).toBeGreaterThan(0);
  });

  it('come from the cache the second time', async () => {
    const first = await ask(survey, ['adjusted_gross_income']);
    const asked = vi.spyOn(PythonProcess.prototype, 'ask');
    expect(await ask(survey, ['adjusted_gross_income'])).toEqual(first);
    expect(asked).not.toHaveBeenCalled();
    expect(await ask(storing({ person: { employment_income: 1 } }), ['adjusted_gross_income'])).not.toEqual(
      first,
    );
    expect(asked).toHaveBeenCalledOnce();
    asked.mockRestore();
  });

  it('do not depend on the batch, even for copies of a household and for the cost of Medicaid', async () => {
    const variables = ['medicaid', 'filing_status'];
    const whole = await ask(survey, variables, { state: NY });
    const households = Uint32Array.from({ length: 120 }, (_, at) => (7 * at) % 90);
    const { sourceRows } = takeHouseholds(survey, households);
    const some = await ask(survey, variables, { state: NY, households }, { mostHouseholds: 70 });
    expect(some.medicaid).toEqual(Array.from(sourceRows.person, (row) => whole.medicaid[row]));
    expect(some.filing_status).toEqual(Array.from(sourceRows.tax_unit, (row) => whole.filing_status[row]));
    expect(Math.max(...(whole.medicaid as number[]))).toSatisfy((cost: number) => cost > 5e3 && cost < 3e4);
    expect(await ask(survey, variables, { households: new Uint32Array() })).toEqual({
      medicaid: [],
      filing_status: [],
    });
  });

  it('take a stored column before a formula', async () => {
    const found = await ask(storing({ person: { irs_gross_income: 1000 } }), [
      'irs_gross_income',
      'taxable_income',
    ]);
    expect(new Set(found.irs_gross_income)).toEqual(new Set([1000]));
    expect(sum(found.taxable_income)).toBe(0);
  });

  it('leave nothing of where a household used to be', async () => {
    const inManhattan = storing({ household: { state_fips: NY, county_fips: 36061 } });
    const variables = ['state_code', 'county', 'in_nyc'];
    const first = (found: Record<string, unknown[]>) => variables.map((name) => found[name][0]);
    expect(first(await ask(inManhattan, variables))).toEqual(['NY', 'NEW_YORK_COUNTY_NY', true]);
    expect(first(await ask(inManhattan, variables, { state: TX }))).toEqual([
      'TX',
      'ANDERSON_COUNTY_TX',
      false,
    ]);
    const inLosAngeles = storing({ household: { state_fips: 6, county_fips: 6037 } });
    expect((await ask(inLosAngeles, ['county'])).county[0]).toBe('LOS_ANGELES_COUNTY_CA');
  });

  it('are written by steelyard calculate', async () => {
    const folder = scratch();
    await saveSurvey(survey, join(folder, 'survey'));
    const variables = ['adjusted_gross_income'];
    const tables = await calculate({ engine: 'policyengine-us', year: YEAR, survey, variables });
    const { code, stderr } = await steelyard(
      ...['calculate', join(folder, 'survey'), '--rules', 'policyengine-us', '--year', `${YEAR}`],
      ...['--variables', ...variables, '--out', join(folder, 'out')],
    );
    expect(code, stderr).toBe(0);
    const rows = await readRows(join(folder, 'out'), 'tax_unit.csv');
    expect(rows.map((row) => row.adjusted_gross_income)).toEqual(
      plain(tables.get('tax_unit')!).adjusted_gross_income,
    );
  });
});

it('passes in the nine take-up flags, which change nothing where they are said not to matter', async () => {
  const rules = await openRules({ engine: 'policyengine-us', year: YEAR, survey });
  opened.push(rules);
  const variables = [
    'snap',
    'tanf',
    'ssi',
    'medicaid_enrolled',
    'assigned_aca_ptc',
    'tax_unit_is_filer',
    'head_start',
    'early_head_start',
  ];
  const flags = await rules.flagsAffecting(variables);
  expect(flags).toHaveLength(9);
  expect(await rules.flagsAffecting(['age'])).toEqual([]);
  const random = randomStream(3);
  const withFlags = (flips: (flag: (typeof flags)[0], unit: number) => boolean, names = variables) => {
    const column = (flag: (typeof flags)[0]) =>
      flagColumn(survey[flag.entity].ids.map((_, unit) => flag.assumed !== flips(flag, unit)));
    return ask(survey, names, { state: NY, inputs: new Map(flags.map((flag) => [flag.name, column(flag)])) });
  };
  const assumed = await withFlags(() => false, [...variables, ...flags.map((flag) => flag.relevantWhen!)]);
  const matters = (flag: (typeof flags)[0], unit: number) => assumed[flag.relevantWhen!][unit] as boolean;

  const drawn = new Map(flags.map((flag) => [flag, survey[flag.entity].ids.map(() => random() < 0.5)]));
  const all = await withFlags((flag, unit) => drawn.get(flag)![unit]);
  expect(await withFlags((flag, unit) => drawn.get(flag)![unit] && matters(flag, unit))).toEqual(all);
  for (const name of ['snap', 'ssi', 'medicaid_enrolled', 'assigned_aca_ptc', 'tax_unit_is_filer'])
    expect(all[name], name).not.toEqual(assumed[name]);
  expect(assumed['takes_up_snap_if_eligible matters']).toContain(false);
  expect(assumed['takes_up_dc_ptc matters']).not.toContain(true);
});

describe('a reform', () => {
  const reformed = (reform: object, variables: string[]) =>
    ask(survey, variables, undefined, { reform: parseReform(reform, () => ({ file: 'reform.yaml' })) });

  it('changes parameters and switches variables off, stored ones too', async () => {
    const variables = ['basic_standard_deduction', 'filing_status', 'eitc', 'taxable_interest_income'];
    const found = await reformed(
      { 'gov.irs.deductions.standard.amount.SINGLE': { 2024: 12345 }, switch_off: variables.slice(2) },
      variables,
    );
    expect(found.basic_standard_deduction[found.filing_status.indexOf('SINGLE')]).toBe(12345);
    expect([sum(found.eitc), sum(found.taxable_interest_income)]).toEqual([0, 0]);
  });

  it.each([
    [{ 'gov.irs.nothing': 1 }, 'reform.yaml: there is no parameter "gov.irs.nothing" in policyengine-us'],
    [{ 'gov.irs.deductions.standard': 1 }, 'gov.irs.deductions.standard is a table'],
    [{ 'gov.irs.deductions.standard.amount.SINGLE': true }, 'must be a number'],
    [{ switch_off: ['eict'] }, '"eict" is not a variable of policyengine-us'],
  ])('is refused by name: %j', async (reform, message) => {
    await expect(reformed(reform, ['eitc'])).rejects.toMatchObject({
      exitCode: 2,
      message: expect.stringContaining(message),
    });
  });
});

describe('failures', () => {
  it.each([
    ['a slip', () => ask(survey, ['state_income_taxx']), /variable of policyengine-us.*state_income_tax\b/],
    ['an input that is not there', () => ask(survey, ['net_worth']), /net_worth is an input/],
    ['a rank', () => ask(survey, ['household_income_decile']), /ranks a whole population/],
    ['an early year', () => ask(survey, ['eitc'], undefined, { year: 1999 }), /and not 1999/],
    ['a gap', () => ask(storing({ person: { age: NaN } }), ['is_adult']), /age has missing values/],
    [
      'no state',
      () => ask(storing({ household: { state_fips: undefined } }), ['state_group']),
      /state_group needs state_fips, but the households have no/,
    ],
  ])('%s is bad input', async (_, attempt, message) => {
    await expect(attempt()).rejects.toMatchObject({ exitCode: 2, message: expect.stringMatching(message) });
  });

  it('in a formula name the variable, and leave the process fit for use', async () => {
    const { pid } = hold.process();
    await expect(ask(storing({ household: { county_fips: 99999 } }), ['poverty_line'])).rejects.toThrow(
      /failed while calculating poverty_line: .* in spm_unit_\w+: .*99999/,
    );
    expect(sum((await ask(survey, ['is_adult'])).is_adult)).toBeGreaterThan(0);
    expect(hold.process().pid).toBe(pid);
  });

  it('of the process itself say what it was doing', async () => {
    const running = hold.process();
    const calculating = ask(survey, ['household_net_income']);
    calculating.catch(() => undefined);
    await expect
      .poll(() => running.doing, { interval: 2, timeout: 300_000 })
      .toBe('calculating household_net_income');
    process.kill(running.pid!, 'SIGKILL');
    await expect(calculating).rejects.toThrow(/killed by SIGKILL while calculating household_net_income/);
    expect(hold.process()).not.toBe(running);
  });

  it('of its parent end it too', async () => {
    const script = `const { PythonProcess } = await import(process.argv[1]);
      console.log(String(new PythonProcess(process.argv[2]).pid));`;
    const parent = spawn(process.execPath, [
      '--input-type=module',
      '-e',
      script,
      builtFile('lib/rules/policyengine/process.js'),
      python,
    ]);
    const stat = `/proc/${String(await once(parent.stdout, 'data')).trim()}/stat`;
    const isRunning = () => existsSync(stat) && !/\) Z /.test(readFileSync(stat, 'utf8'));
    expect(isRunning()).toBe(true);
    parent.kill('SIGKILL');
    await expect.poll(isRunning, { timeout: 120_000 }).toBe(false);
  });
});
