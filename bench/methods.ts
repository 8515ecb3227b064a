/** Ways to keep 250,000 records, each fitted to nine tenths of the example's targets and judged on the rest. */
import { concatenate, total } from '../lib/common/arrays.js';
import { formatCount, formatDuration, formatPercent } from '../lib/common/format.js';
import { figuresByTarget } from '../lib/fit/result.js';
import type { StateFit } from '../lib/job/fit-states.js';
import { dealFolds } from '../lib/job/folds.js';
import { scoreOf } from '../lib/job/local/holdout.js';
import { openPackageWith } from '../lib/job/local/run.js';
import { fitFrom } from '../lib/job/local/stages.js';
import { effectiveSampleSize, relativeErrors } from '../lib/publish/summary.js';
import { examplePackage, type Benchmark } from './bench.js';
import { loadPackage } from './peers.js';

const BUDGET = 250_000;
const METHODS = {
  '`sample`': ['fit.method=sample'],
  '`l0`': [],
  // Gates that have not moved are drawn at random.
  'Random subset, refitted': ['fit.epochs=1', 'fit.learning_rate=1e-9'],
  "Upstream's recipe": ['fit.preset=upstream'],
};

export const benchmark: Benchmark = async () => {
  const { folder } = await examplePackage();
  const { states, targets } = await loadPackage(folder);
  const fold = dealFolds(targets, 10, 'target', 42);
  const given = targets.map((target, t) => (fold[t] === 0 ? { ...target, importance: 0 } : target));

  const row = (name: string, fits: StateFit[], seconds: number): string[] => {
    const errors = [...relativeErrors(targets, figuresByTarget(fits, targets.length).estimate)];
    const [fitted, held] = [false, true].map((out) =>
      scoreOf(errors.filter((_, t) => (fold[t] === 0) === out)),
    );
    const weights = concatenate(fits.map((fit) => fit.weights));
    return [
      name,
      formatCount(weights.length),
      ...[fitted.median, fitted.mean, held.median, held.mean].map(formatPercent),
      formatCount(effectiveSampleSize(weights)),
      formatDuration(seconds),
    ];
  };

  /** The largest weights, scaled up to the total of all. */
  const cut = (fits: StateFit[]): StateFit[] => {
    const sorted = concatenate(fits.map((fit) => fit.weights)).sort();
    const least = sorted[sorted.length - BUDGET];
    const factor = total(sorted) / total(sorted.subarray(-BUDGET));
    return fits.map((fit, shard) => {
      const records = fit.records.filter((_, kept) => fit.weights[kept] >= least);
      const weights = fit.weights.filter((weight) => weight >= least).map((weight) => weight * factor);
      const estimate = states[shard].resident.totalsOf((all) =>
        records.forEach((record, kept) => (all[record] = weights[kept])),
      );
      return { ...fit, records, weights, estimate };
    });
  };

  const rows = [];
  for (const [name, sets] of Object.entries(METHODS)) {
    const started = performance.now();
    const fits = await fitFrom(await openPackageWith(folder, sets), given, {});
    const seconds = (performance.now() - started) / 1000;
    rows.push(row(name, fits, seconds));
    if (name.startsWith('Upstream'))
      rows.push(row('The same, cut to its largest weights', cut(fits), seconds));
  }
  const columns = [
    'Method',
    'Records',
    'Fitted median',
    'Fitted mean',
    'Held-out median',
    'Held-out mean',
    'ESS',
    'Fitting time',
  ];
  return [{ title: 'Methods at one budget', columns, rows }];
};
