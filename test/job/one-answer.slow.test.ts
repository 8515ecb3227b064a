/** The same job gives the same bytes, however it is run or stopped. */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { runJob } from '../../lib/job/local/run.js';
import { startSteelyard, steelyard } from '../support/cli.js';
import { exampleJob, fiveStateJob, weightBytes, type JobFolder } from '../support/jobs.js';

let made: JobFolder;
beforeAll(async () => {
  made = await fiveStateJob();
  await runJob(made.job, { out: made.out(), threads: 2 });
});

describe('one answer', () => {
  it.each([
    ['one thread', { threads: 1 }],
    ['five threads', { threads: 5 }],
    ['a log every 10 epochs', { set: ['fit.log_every=10'] }],
    ['a log every 100 epochs', { set: ['fit.log_every=100'] }],
  ])('with %s', async (name, options) => {
    await runJob(made.job, { out: made.out(name), ...options });
    expect(weightBytes(made.out(name))).toBe(weightBytes(made.out()));
  });

  it('from build and then fit', async () => {
    expect(
      (await steelyard('build', made.job, '--out', made.out('package'), '--set', 'fit.epochs=3')).code,
    ).toBe(0);
    expect(
      (await steelyard('fit', made.out('package'), '--out', made.out('fitted'), '--set', 'fit.epochs=120'))
        .code,
    ).toBe(0);
    expect(weightBytes(made.out('fitted'))).toBe(weightBytes(made.out()));
  });
});

describe('a run that is stopped', () => {
  const LONG = ['--set', 'fit.epochs=1500', '--set', 'fit.checkpoint_every=250'];
  let unbroken: string;
  beforeAll(async () => {
    await steelyard('run', made.job, '--out', made.out('unbroken'), ...LONG);
    unbroken = weightBytes(made.out('unbroken'));
  });

  async function stop(job: string, out: string, signal: NodeJS.Signals, once: string) {
    const { child, done } = startSteelyard(['run', job, '--out', out, ...LONG]);
    await expect
      .poll(() => existsSync(join(`${out}.partial`, once)), { interval: 2, timeout: 120_000 })
      .toBe(true);
    child.kill(signal);
    const outcome = await done;
    expect(existsSync(out)).toBe(false);
    return outcome;
  }

  it.each([
    ['SIGKILL', 'work/package/chunks'],
    ['SIGKILL', 'work/checkpoints/latest.json'],
    ['SIGINT', 'work/checkpoints/latest.json'],
  ] as const)('by %s once it has %s resumes to the same bytes', async (signal, once) => {
    const out = made.out(`${signal}-${once.length}`);
    const stopped = await stop(made.job, out, signal, once);
    if (signal === 'SIGINT')
      expect(stopped).toMatchObject({ code: 130, stderr: expect.stringContaining('--resume') });
    const resumed = await steelyard('run', made.job, '--out', out, ...LONG, '--resume', '--threads', '3');
    expect(resumed.code, resumed.stderr).toBe(0);
    expect(resumed.stderr.includes('Selecting: 1/')).toBe(!once.includes('checkpoints'));
    expect(weightBytes(out)).toBe(unbroken);
  });

  it('is not resumed by a changed job, which is told what changed, and the work is kept', async () => {
    const { job, out, folder } = await exampleJob(['VT'], { clones: 12, fit: { records: 500 } });
    await stop(job, out(), 'SIGKILL', 'work/checkpoints/latest.json');
    const targets = readFileSync(join(folder, 'targets.csv'), 'utf8');
    writeFileSync(join(folder, 'targets.csv'), targets.replace(/(person_count,VT-01,age<5),\d+/, '$1,12345'));
    const refused = await steelyard('run', job, '--out', out(), ...LONG, '--resume', '--set', 'seed=1');
    expect(refused.code).toBe(2);
    expect(refused.stderr).toMatch(
      /seed was 42 and is now 1; the value of target .*age<5.*line \d+\) was \d+ and is now 12345/,
    );
    expect(existsSync(join(`${out()}.partial`, 'work/checkpoints/latest.json'))).toBe(true);
  });
});
