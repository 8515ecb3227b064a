/** Makes a sample of each thing that users store, and keeps those that hold a version which has none yet. */
import assert from 'node:assert';
import { cpSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { homedir, hostname, tmpdir } from 'node:os';
import { join } from 'node:path';
import { PACKAGE_ROOT } from '../../lib/common/paths.js';
import * as steelyard from '../../lib/index.js';
import { fitMatrixFiles } from '../../lib/job/local/matrix-run.js';
import {
  filesIn,
  formatsIn,
  readSample,
  SAMPLES,
  samplesOf,
  textOf,
  writeFiles,
  writeSample,
} from './archive.js';
import { JOB_FILES, MATRIX_FILES } from './inputs.js';
import { makeCluster } from './make-cluster.js';

const JOB = 'job/job.yaml';

/** Each works in a folder that has the job, and `../whole`, its unbroken run. What it leaves there is the sample. */
const MAKERS: Record<string, () => unknown> = {
  run: () => cpSync('../whole', 'run', { recursive: true }),
  package: () => steelyard.buildPackage(JOB, { out: 'package' }),
  // Rows that states share. Clones would go to all 51, so the households stay where they are.
  async 'national-package'() {
    const set = ['geography=keep', 'blocks=null', 'targets=[targets.csv, national.csv]', 'fit.records=24'];
    await steelyard.buildPackage(JOB, { out: 'package', set });
    await steelyard.fitPackage('package', { out: '../national' });
    copyFigures('../national');
  },
  async interrupted() {
    const stop = new AbortController();
    const onProgress = ({ stage, done = 0 }: steelyard.Progress) =>
      stage === 'select' && done > 190 && stop.abort();
    const run = steelyard.runJob(JOB, { out: 'run', signal: stop.signal, onProgress });
    await assert.rejects(run, steelyard.InterruptedError);
  },
  async 'matrix-fit'() {
    for (const unused of ['job', 'expected']) rmSync(unused, { recursive: true });
    writeFiles('.', MATRIX_FILES);
    await fitMatrixFiles(
      { matrix: 'matrix.csv', targets: 'targets.csv', weights: 'start.csv' },
      { out: 'fit', groupWeights: { money: 3 }, set: ['seed=7', 'fit.records=12', 'fit.epochs=100'] },
    );
  },
  export: () => validated('export', { areas: ['states'], format: 'parquet' }),
  async release() {
    for (const [name, format] of [
      ['first', 'h5'],
      ['second', 'csv'],
    ] as const) {
      await validated(`../${name}`, { areas: ['VT'], format });
      await steelyard.stageRelease(`../${name}`, { to: 'published', name });
      await steelyard.promoteRelease(name, { to: 'published' });
    }
  },
  stratified: () =>
    steelyard.stratifyFiles({ survey: 'job/survey', out: 'smaller', year: 2024, households: 20, top: 2 }),
  cluster: () => makeCluster('cluster', JOB),
};

function copyFigures(run: string): void {
  for (const name of ['diagnostics.csv', 'calibration_log.csv'])
    cpSync(join(run, name), join('expected', name));
}

async function validated(out: string, options: Partial<steelyard.ExportOptions>): Promise<void> {
  await steelyard.exportRun('../whole', { ...options, out });
  assert.deepEqual((await steelyard.validateExport(out)).failures, []);
}

export async function makeSamples(): Promise<void> {
  const root = mkdtempSync(join(tmpdir(), 'steelyard-samples-'));
  process.on('exit', () => rmSync(root, { recursive: true }));
  mkdirSync(SAMPLES, { recursive: true });
  // Paths are stored as they are given, so they are given from the working folder.
  process.chdir(root);
  writeFiles('job', JOB_FILES);
  await steelyard.runJob(JOB, { out: 'whole' });
  for (const [kind, make] of Object.entries(MAKERS)) {
    writeFiles(join(root, kind, 'job'), JOB_FILES);
    process.chdir(join(root, kind));
    copyFigures('../whole');
    await make();
    const files = filesIn('.');
    const own = [root, PACKAGE_ROOT, `${homedir()}/`, `"${hostname()}`].find((name) =>
      textOf(files).includes(name),
    );
    if (own) throw new Error(`the ${kind} sample names this machine: ${own}`);
    const earlier = samplesOf(kind);
    const known = earlier.flatMap((name) => [...formatsIn(readSample(name))]);
    const fresh = [...formatsIn(files)].filter((format) => !known.includes(format));
    if (fresh.length === 0) continue;
    const name = `${kind}-${earlier.length + 1}.zip`;
    writeSample(name, files);
    console.log(`Added ${name}: ${fresh.join(', ')}`);
  }
}
