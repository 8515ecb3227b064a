/** `npm run bench [-- NAME…]` prints the tables of docs/performance.md. Run it on a quiet machine. */
import { availableParallelism, cpus, totalmem } from 'node:os';
import { formatBytes, formatPercent } from '../lib/common/format.js';
import type { Benchmark, Table } from './bench.js';
import { watchSteal } from './steal.js';

const BENCHMARKS: Record<string, () => Promise<{ benchmark: Benchmark }>> = {
  example: () => import('./example.js'),
  epoch: () => import('./epoch.js'),
  tensorflow: () => import('./tensorflow.js'),
  build: () => import('./build.js'),
  methods: () => import('./methods.js'),
  upstream: () => import('./upstream.js'),
  microcalibrate: () => import('./microcalibrate.js'),
  scale: () => import('./scale.js'),
  cluster: () => import('./cluster.js'),
  faults: () => import('./faults.js'),
  export: () => import('./export.js'),
  reform: () => import('./reform.js'),
  impute: () => import('./impute.js'),
};

function markdown({ title, columns, rows }: Table): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [`### ${title}`, '', line(columns), line(columns.map(() => '---')), ...rows.map(line), ''].join(
    '\n',
  );
}

const asked = process.argv.slice(2);
const unknown = asked.filter((name) => !(name in BENCHMARKS));
if (unknown.length > 0) {
  console.error(
    `There is no benchmark ${unknown.join(' or ')}. Choose from: ${Object.keys(BENCHMARKS).join(', ')}`,
  );
  process.exit(2);
}

console.log(
  `${cpus()[0].model}, ${availableParallelism()} cores, ${formatBytes(totalmem())}, Node ${process.version}\n`,
);
for (const name of asked.length > 0 ? asked : Object.keys(BENCHMARKS)) {
  console.error(`Running ${name}`);
  const { benchmark } = await BENCHMARKS[name]();
  const stolen = watchSteal();
  for (const table of await benchmark()) console.log(markdown(table));
  if (stolen) console.log(`The host took ${formatPercent(stolen())} of the processors' busy time.\n`);
}
