/** A matrix small enough for microcalibrate to hold densely: the example's North Carolina, at 4 clones. */
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatCount, formatDuration, formatPercent } from '../lib/common/format.js';
import { calibrateMatrix } from '../lib/job/local/matrix.js';
import { buildPackage } from '../lib/job/local/run.js';
import { EXAMPLE_JOB, formatRatio, WORK, type Benchmark } from './bench.js';
import { expand, loadPackage, runPeer, saveArrays } from './peers.js';

/** As its `reweight` function takes by default. */
const EPOCHS = 2000;

interface Errors {
  readonly median_error: number;
  readonly mean_error: number;
}

export const benchmark: Benchmark = async () => {
  const [folder, targetsFile] = [join(WORK, 'package-nc'), join(WORK, 'targets-nc.csv')];
  const lines = readFileSync(join(dirname(EXAMPLE_JOB), 'targets.csv'), 'utf8').split('\n');
  // microcalibrate cannot fit a negative target, so the band of losses is left out on both sides.
  writeFileSync(
    targetsFile,
    lines.filter((line, i) => i === 0 || (/^\w+,NC/.test(line) && !line.includes('income<1,'))).join('\n'),
  );
  await buildPackage(EXAMPLE_JOB, { out: folder, set: [`targets=${targetsFile}`, 'clones=4'] });
  const { states, targets } = await loadPackage(folder);
  const arrays = expand([states[0].resident.shard], targets);
  const peer = await runPeer<Errors & { seconds: number }>(
    'micro_calibrate.py',
    saveArrays('small', arrays),
    EPOCHS,
  );

  const record = new Uint32Array(arrays.rows.length);
  arrays.weights.forEach((_, r) => record.fill(r, arrays.starts[r], arrays.starts[r + 1]));
  const matrix = {
    targets: targets.length,
    records: arrays.weights.length,
    target: arrays.rows,
    record,
    value: arrays.values,
  };
  const started = performance.now();
  const { summary } = await calibrateMatrix(
    { matrix, values: arrays.targets, startWeights: arrays.weights },
    { fit: { method: 'dense' } },
  );
  const seconds = (performance.now() - started) / 1000;
  const row = (name: string, time: number, { median_error, mean_error }: Errors): string[] => [
    name,
    formatDuration(time),
    formatRatio(time / seconds),
    ...[median_error, mean_error].map(formatPercent),
  ];
  return [
    {
      title: `A plain matrix of ${formatCount(matrix.targets)} targets × ${formatCount(matrix.records)} records`,
      columns: ['', 'Time', 'Ratio', 'Median error', 'Mean error'],
      rows: [
        row('Steelyard, `dense`', seconds, summary),
        row(`microcalibrate, ${formatCount(EPOCHS)} epochs`, peer.seconds, peer),
      ],
    },
  ];
};
