import { existsSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkJob } from '../../lib/job/local/check.js';
import { holdOut } from '../../lib/job/local/holdout.js';
import { buildPackage, fitPackage, runJob } from '../../lib/job/local/run.js';
import { tuneJob } from '../../lib/job/local/tune.js';
import { traceRecord, traceTarget } from '../../lib/job/trace.js';
import type { Run } from '../../lib/publish/run.js';
import { steelyard } from '../support/cli.js';
import { exampleJob, householdJob, readRows, weightBytes } from '../support/jobs.js';

const many = (count: number, row: (id: number) => Record<string, number>) =>
  Array.from({ length: count }, (_, id) => ({ household_weight: 1, ...row(id) }));
const DENSE = { fit: { method: 'dense' } };

describe('after fitting', () => {
  const rich = many(201, (id) =>
    id < 200 ? { income: 40_000 + 100 * id, gains: 500 } : { income: 6e7, gains: 6e7 },
  );

  it('flags the one household that dominates a target, and the drift that it causes', async () => {
    const { job, out } = householdJob(rich, ['income,US,,1.3e8', 'household_count,US,,201'], DENSE);
    const { record } = await runJob(job, { out: out() });
    expect(record.findings.dominated).toEqual([
      { target: 'national/income', household_id: '200', share: expect.closeTo(0.92, 2) },
    ]);
    expect(record.findings.drift).toMatchObject([
      { variable: 'gains', start: 6.01e7, change: expect.closeTo(1, 1) },
    ]);
    expect(record.warnings.join('\n')).toMatch(/household 200 is 92\.\d% of national\/income[^]*gains \+\d+/);
  });

  it('exits with 3 when a gate fails, and keeps the run', async () => {
    const require = {
      converged: true,
      max_dominant_share: 0.5,
      max_drift: 2,
      min_effective_sample_size: 100,
    };
    const { job, out } = householdJob(rich, ['income,US,,1.3e8'], { ...DENSE, require });
    const { code, stderr } = await steelyard('run', job, '--out', out());
    expect(stderr).toMatch(/requires: max_dominant_share is 0.5, and the run has 0\.9\d+\n/);
    expect([code, existsSync(out())]).toEqual([3, true]);
  });

  it('says that it has not converged when the limits leave a target out of reach', async () => {
    const fit = { method: 'dense', min_ratio: 0.7, max_ratio: 1.3, steps: 5 };
    const { job, out } = householdJob(
      many(50, () => ({})),
      ['household_count,US,,90'],
      { fit },
    );
    const { record, kept } = await runJob(job, { out: out() });
    expect([...new Set(kept.weight)]).toEqual([1.3]);
    expect(record.solve).toMatchObject({ converged: false, worst_error: expect.closeTo(25 / 90, 9) });
    expect(record.warnings).toContainEqual(expect.stringContaining('not converged'));
  });

  it('names targets that pull against each other, and importance settles it', async () => {
    const rows = many(100, (id) => ({ rooms: 1 + (id % 2), beds: 1 + (id % 2) }));
    const { job, out } = householdJob(
      rows,
      ['household_count,US,,100', 'rooms,US,,150', 'beds,US,,180'],
      DENSE,
    );
    const importance = (variable: string) => [`importance=[{ variable: ${variable}, times: 20 }]`];
    const rooms = await runJob(job, { out: out('rooms'), set: importance('rooms') });
    const beds = await runJob(job, { out: out('beds'), set: importance('beds') });
    expect(rooms.record.findings.opposed).toEqual([{ target: 'national/beds', against: 'national/rooms' }]);
    expect([rooms.estimate[1], beds.estimate[1]]).toEqual([expect.closeTo(150, 0), expect.closeTo(180, 0)]);
  });

  it.each([{ lambda_l0: 1e6 }, { records: 20 }, { method: 'sample', records: 20 }])(
    'has records in all ten districts with %o',
    async (fit) => {
      const rows = many(2000, (id) => ({
        congressional_district_geoid: 3701 + (id % 10),
        household_weight: id % 10 === 0 ? 0.01 : 5,
      }));
      const { job, out } = householdJob(rows, ['household_count,NC,,9000'], { fit });
      await runJob(job, { out: out() });
      expect((await readRows(out(), 'areas.csv')).filter(({ level }) => level === 'district')).toHaveLength(
        10,
      );
      await expect(runJob(job, { out: out('few'), set: ['fit.records=5'] })).rejects.toThrow(/too small/);
    },
  );
});

describe('before fitting', () => {
  const rows = many(100, (id) => ({
    congressional_district_geoid: 2301 + (id % 2),
    size: 1 + (id % 4),
    rare: Number(id < 3),
  }));
  const messages = async (targets: string[], keys = {}) =>
    (await checkJob(householdJob(rows, targets, keys).job)).conflicts.map(({ message }) => message);
  const DISTRICTS = ['household_count,ME,,100', 'household_count,ME-01,,60', 'household_count,ME-02,,60'];

  it('names classes that do not add up, with the size of the conflict', async () => {
    const classes = (large: number) => [
      'household_count,US,,100',
      'household_count,US,size==1,40',
      `household_count,US,size>=2,${large}`,
    ];
    expect(await messages(classes(70))).toEqual([
      expect.stringMatching(
        /classes of size add up to 110, but the total is 100: a conflict of 10, or 10.0%/,
      ),
    ]);
    expect(await messages(classes(50))).toEqual([expect.stringMatching(/add up to 90/)]);
    expect(await messages(classes(60))).toEqual([]);
    expect(await messages(classes(50).slice(0, 2))).toEqual([]);
  });

  it('names districts that do not add up to their state, and reconciles them only on request', async () => {
    expect(await messages(DISTRICTS)).toEqual([
      expect.stringMatching(/in ME: 2 of its 2 districts add up to 120, .* conflict of 20/),
    ]);
    expect(await messages(DISTRICTS.slice(0, 2))).toEqual([]);
    expect(await messages(DISTRICTS, { reconcile: [{ variable: 'household_count' }] })).toEqual([]);
    const { job, out } = householdJob(rows, DISTRICTS, DENSE);
    expect((await steelyard('run', job, '--out', out())).stderr).toMatch(/conflict of 20[^]*Building/);
    expect((await readRows(out(), 'diagnostics.csv')).map((row) => row.true_value)).toEqual([100, 60, 60]);
  });

  it('names classes that overlap, and a figure given twice', async () => {
    const targets = [
      'household_count,US,size==1,25',
      'household_count,US,size>=2,75',
      'household_count,US,size>=3,50',
      'size,US,,250',
      'size,US,,300',
    ];
    expect(await messages(targets)).toEqual([
      expect.stringMatching(/given again/),
      expect.stringMatching(/size>=2 and size>=3 overlap/),
    ]);
    expect(
      await messages(['household_count,US,size>0 & size<3,50', 'household_count,US,size>2 & size<5,50']),
    ).toEqual([]);
  });

  it('lists thin and unsupported targets', async () => {
    const { code, stdout } = await steelyard(
      'check',
      householdJob(rows, ['rare,US,,5', 'household_count,NC,,7', 'size,US,,250']).job,
    );
    expect(stdout).toMatch(/Unsupported.*\(1\):\n {2}state_37\/household_count \(.*line 3\)/);
    expect(stdout).toMatch(/Thin.*\(1\):\n {2}national\/rare: 3 households/);
    expect(code).toBe(0);
  });
});

describe('holding targets out', () => {
  const rows = many(300, (id) => ({ band: id % 10, income: 100 + ((id * 37) % 91) }));
  const targets = [...Array(9).keys()]
    .map((band) => `household_count,US,band==${band},${33 + band}`)
    .concat('income,US,,54000');
  const made = householdJob(rows, targets, DENSE);
  beforeAll(() => buildPackage(made.job, { out: made.out('package') }));

  it('holds each out once, and leaves the next fit all ten', async () => {
    await fitPackage(made.out('package'), { out: made.out('before') });
    const folds = await holdOut(made.out('package'), { folds: 3 });
    const { record } = await fitPackage(made.out('package'), { out: made.out('after') });
    const held = folds.flatMap(({ heldOut }) => heldOut);
    expect(new Set(held.map(({ target }) => target.name)).size).toBe(10);
    expect(held).toHaveLength(10);
    expect(Math.min(...held.map(({ error }) => Math.abs(error)))).toBeGreaterThan(1e-4);
    expect(record.solve.worst_error).toBeLessThan(1e-8);
    expect(weightBytes(made.out('after'))).toBe(weightBytes(made.out('before')));
  });

  it('does not let a held-out value reach the fit', async () => {
    const income = async (job: string) =>
      (await holdOut(job, { folds: 2, by: 'family' }))
        .flatMap(({ heldOut }) => heldOut)
        .find(({ family }) => family === 'national income')!;
    const other = householdJob(rows, targets.with(9, 'income,US,,99999'), DENSE);
    expect((await income(other.job)).estimate).toBe((await income(made.out('package'))).estimate);
  });

  it('tunes to the same answer from the same seed', async () => {
    const options = { trials: 3, vary: ['fit.max_ratio=1.01..1.1'] };
    const trials = await tuneJob(made.out('package'), options);
    expect(trials[0].sets).toEqual([]);
    expect(trials[2].fitted.mean).toBeGreaterThan(trials[1].fitted.mean);
    expect(await tuneJob(made.out('package'), options)).toEqual(trials);
    await expect(tuneJob(made.out('package'), { vary: ['fit.betta=1,2'] })).rejects.toThrow(/beta/);
  });
});

describe('tracing', () => {
  let run: Run;
  let folder: string;
  beforeAll(async () => {
    const made = await exampleJob(['ME', 'VT'], { clones: 6, fit: { method: 'sample', records: 1500 } });
    run = await runJob(made.job, { out: (folder = made.out()) });
  });

  it.each(['state_23/snap', 'cd_2302/household_count/[snap>0]'])(
    'finds the households that add up to %s',
    async (name) => {
      const { contributors, estimate, target } = await traceTarget(run, name);
      const position = run.targets.indexOf(target);
      expect(contributors.reduce((sum, { contribution }) => sum + contribution, 0) / estimate).toBeCloseTo(
        1,
        12,
      );
      expect(contributors[0].householdId).toBe(run.survey.household.ids[run.topHousehold[position]]);
      expect(contributors[0].contribution / estimate).toBeCloseTo(run.topShare[position], 12);
    },
  );

  it('finds the targets that a record feeds', async () => {
    const [row] = await readRows(folder, 'weights.csv');
    const { targets, area } = await traceRecord(run, row.household_id, row.clone);
    expect(area).toBe(row.district);
    expect(targets.find(({ target }) => target.name === 'cd_2301/household_count')!.contribution).toBe(
      row.weight,
    );
    expect(targets.some(({ target }) => /2302|_50/.test(target.name))).toBe(false);
    expect((await steelyard('trace', folder, '--household', row.household_id)).stdout).toContain(
      'household_count',
    );
    await expect(traceTarget(run, 'state_23/snapp')).rejects.toThrow(/did you mean "state_23\/snap"/);
  });
});
