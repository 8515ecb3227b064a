import { existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { installTensorFlow } from '../../lib/fit/tensorflow/install.js';
import { buildFolder } from '../../lib/fit/tensorflow/release.js';
import { buildPackage, fitPackage } from '../../lib/job/local/run.js';
import { startSteelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { exampleJob, runRecord, weightBytes, type JobFolder } from '../support/jobs.js';

const FIT = { backend: 'tensorflow', records: 2500, epochs: 80, checkpoint_every: 10, batch_size: 5000 };
let installed: string;
let made: JobFolder;

beforeAll(async () => {
  installed = await installTensorFlow();
  made = await exampleJob(['ME', 'NV', 'VT'], { clones: 7, fit: FIT }, 5);
  await buildPackage(made.job, { out: made.out('package') });
  await fitPackage(made.out('package'), { out: made.out(), threads: 1 });
}, 20 * 60_000);

describe('a job on TensorFlow', () => {
  it('meets its budget and its targets', () => {
    const { summary } = runRecord(made.out());
    expect(summary.records).toBe(2500);
    expect(summary.within_1_percent).toBeGreaterThan(0.9);
  });

  it('gives the same bytes on three threads, whatever threads TensorFlow is told to use', async () => {
    const args = ['fit', made.out('package'), '--out', made.out('three'), '--threads', '3'];
    const env = { TF_NUM_INTRAOP_THREADS: '4', TF_ENABLE_ONEDNN_OPTS: '1' };
    const { code, stderr } = await startSteelyard(args, { env }).done;
    expect(code, stderr).toBe(0);
    expect(stderr).not.toMatch(/oneDNN|tensorflow/i);
    expect(weightBytes(made.out('three'))).toBe(weightBytes(made.out()));
  });

  it('gives the same bytes after its threads are stopped in mid-fit, time and again', async () => {
    const options = { out: made.out('stopped'), resume: true };
    for (const [threads, epoch] of [
      [3, 15],
      [2, 35],
    ]) {
      const stop = new AbortController();
      const fitting = fitPackage(made.out('package'), {
        ...{ ...options, threads, signal: stop.signal },
        onProgress: ({ stage, done = 0 }) => stage === 'select' && done >= epoch && stop.abort(),
      });
      await expect(fitting).rejects.toThrow(/interrupted/);
    }
    await fitPackage(made.out('package'), options);
    expect(weightBytes(options.out)).toBe(weightBytes(made.out()));
  });
});

describe('a job that this machine cannot run is refused before anything is built', () => {
  const builds = (cache: string) => (mkdirSync(join(cache, 'tensorflow')), join(cache, 'tensorflow'));
  async function refusal(cache: string, device: string) {
    const args = ['run', made.job, '--out', made.out('refused'), '--set', `fit.device=${device}`];
    const { code, stderr } = await startSteelyard(args, {
      env: { STEELYARD_CACHE: cache, CUDA_VISIBLE_DEVICES: '-1' },
    }).done;
    expect(code, stderr).toBe(2);
    expect(existsSync(made.out('refused.partial'))).toBe(false);
    expect(stderr).not.toMatch(/Building/);
    return stderr;
  }

  it('when TensorFlow is not installed', async () => {
    expect(await refusal(scratch(), 'cpu')).toMatch(/not installed in .*; run steelyard setup tensorflow$/m);
    expect(await refusal(scratch(), 'cuda')).toMatch(/run steelyard setup tensorflow --cuda/);
  });

  it('when its files are damaged', async () => {
    const cache = scratch();
    mkdirSync(join(builds(cache), basename(buildFolder('cpu'))));
    expect(await refusal(cache, 'cpu')).toMatch(/TensorFlow does not load .* delete this folder/);
  });

  it('when TensorFlow finds no GPU', async () => {
    const cache = scratch();
    symlinkSync(installed, join(builds(cache), basename(buildFolder('cuda'))));
    expect(await refusal(cache, 'cuda')).toMatch(
      /device: cuda needs a GPU, and .*(no NVIDIA driver|hides them)/,
    );
  });
});

it('names a tool that setup lacks, and leaves nothing behind', async () => {
  const env = { STEELYARD_CACHE: scratch(), CXX: 'no-such-compiler' };
  const { code, stderr } = await startSteelyard(['setup', 'tensorflow'], { env }).done;
  expect([code, stderr]).toEqual([2, expect.stringMatching(/needs no-such-compiler, which was not found/)]);
  expect(readdirSync(join(env.STEELYARD_CACHE, 'tensorflow'))).toEqual([]);
});
