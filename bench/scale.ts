/** The whole survey that the example is drawn from. `prepare.py --households 0` makes it. */
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatBytes, formatCount, formatDuration, formatPercent } from '../lib/common/format.js';
import { EXAMPLE_JOB, examplePackage, SHARED_DATA, timeSteelyard, WORK, type Benchmark } from './bench.js';

const SURVEY = process.env.STEELYARD_FULL_SURVEY ?? join(SHARED_DATA, 'us-2024/survey-full');
const within = (run: string): string =>
  formatPercent(JSON.parse(readFileSync(join(run, 'run.json'), 'utf8')).summary.within_1_percent);

async function fitRow(
  name: string,
  { folder, seconds }: { folder: string; seconds: number },
): Promise<string[]> {
  const { chunks } = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')) as {
    chunks: Record<string, number>[];
  };
  const [records, patterns] = ['records', 'patterns'].map((key) =>
    chunks.reduce((sum, chunk) => sum + chunk[key], 0),
  );
  const out = `${folder}-fit`;
  // The same share of the records is kept at each size.
  const fit = await timeSteelyard(
    'fit',
    folder,
    '--out',
    out,
    '--set',
    `fit.records=${Math.round((records * 250_000) / 5_160_000)}`,
  );
  return [
    name,
    ...[records, patterns].map(formatCount),
    `${formatDuration(seconds)}, ${((1e6 * seconds) / patterns).toFixed(1)} µs a pattern`,
    `${formatDuration(fit.seconds)}, ${((1e6 * fit.seconds) / records).toFixed(1)} µs a record`,
    `${formatBytes(fit.bytes)}, ${Math.round(fit.bytes / records)} B a record`,
    within(out),
  ];
}

export const benchmark: Benchmark = async () => {
  if (!existsSync(SURVEY)) {
    console.error(
      'Left out: set STEELYARD_FULL_SURVEY to a survey that jobs/us-2024/prepare.py --households 0 has made.',
    );
    return [];
  }
  const targets = join(WORK, 'targets-states.csv');
  const lines = readFileSync(join(dirname(EXAMPLE_JOB), 'targets.csv'), 'utf8').split('\n');
  writeFileSync(targets, lines.filter((line) => !/^\w+,[A-Z]{2}-/.test(line)).join('\n'));
  const flags = (...sets: string[]): string[] =>
    [`survey=${SURVEY}`, ...sets].flatMap((set) => ['--set', set]);
  const keptRows = [];
  for (const method of ['dense', 'l0']) {
    const out = join(WORK, `keep-${method}`);
    const sets = flags(
      `targets=${targets}`,
      'geography=keep',
      'reconcile=null',
      `fit.method=${method}`,
      'fit.records=50000',
    );
    const { seconds, bytes } = await timeSteelyard('run', EXAMPLE_JOB, '--out', out, ...sets);
    keptRows.push([`\`${method}\``, formatDuration(seconds), formatBytes(bytes), within(out)]);
  }

  const folder = join(WORK, 'package-full');
  const rows = [await fitRow('The example', await examplePackage())];
  rows.push(
    await fitRow('200,576 households × 260', {
      folder,
      ...(await timeSteelyard('build', EXAMPLE_JOB, '--out', folder, ...flags('clones=260'))),
    }),
  );
  rmSync(folder, { recursive: true });
  return [
    {
      title: 'Ten times the size',
      columns: ['', 'Records', 'Patterns', 'Build', 'Fit', "Fit's memory", 'Within 1%'],
      rows,
    },
    {
      title: '200,576 households under `geography: keep`',
      columns: ['Method', 'Time', 'Memory', 'Within 1%'],
      rows: keptRows,
    },
  ];
};
