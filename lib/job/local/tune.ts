/** A seeded random search over a job's fit settings, on one package and one set of held-out targets. */
import { InputError } from '../../common/errors.js';
import { keyFor, keyWithText, uniform } from '../../common/random.js';
import type { FitOptions } from '../../fit/options.js';
import { completeFitOptions } from '../../fit/settings.js';
import { dealFolds } from '../folds.js';
import { parseJob } from '../read-job.js';
import { fitFold, scoreOf, type FoldResult, type HoldoutOptions, type Score } from './holdout.js';
import { withPackage } from './with-package.js';

export interface TuneOptions extends HoldoutOptions {
  /** Default: 10. The first is the job as it stands. */
  readonly trials?: number;
  /** Each is `fit.KEY=LOW..HIGH`, drawn on a log scale, or `fit.KEY=A,B,C`. The default depends on the method. */
  readonly vary?: readonly string[];
}

export interface Trial extends Omit<FoldResult, 'heldOut'> {
  /** As `--set` takes them. */
  readonly sets: readonly string[];
  readonly heldOut: Score;
  /** Lower is better. */
  readonly score: number;
}

const WHOLE_NUMBERS = ['fit.epochs', 'fit.records', 'fit.steps'];
/** Keeping every record counts as this much mean error, so that a penalty has something to gain. */
const COST_OF_ALL_RECORDS = 0.05;

/** Best first. One fold is held out, the same in every trial. */
export function tuneJob(path: string, options: TuneOptions = {}): Promise<Trial[]> {
  const { trials = 10, folds = 5, by = 'target' } = options;
  const given = options.vary?.map(parseRange);
  return withPackage(path, options, async (source, targets) => {
    const { job, plan } = source.manifest;
    const ranges = given ?? defaultRanges(job.fit).map(parseRange);
    const foldOf = dealFolds(targets, folds, by, job.seed);
    const root = keyFor(job.seed, 'tune');
    // All are checked before any is fitted.
    const candidates = Array.from({ length: trials }, (_, trial) => {
      const sets =
        trial === 0
          ? []
          : ranges.map(({ key, draw }) => `${key}=${draw(uniform(keyWithText(root, key), trial))}`);
      return { sets, manifest: { ...source.manifest, job: parseJob(job, {}, sets) } };
    });
    const results: Trial[] = [];
    for (const { sets, manifest } of candidates) {
      options.onProgress?.({ stage: 'study', done: results.length, total: trials });
      const fold = await fitFold({ ...source, manifest }, targets, (t) => foldOf[t] === 0, options);
      const heldOut = scoreOf(fold.heldOut.map(({ error }) => error));
      const size = (COST_OF_ALL_RECORDS * fold.records) / (plan.households * plan.clones);
      results.push({ ...fold, sets, heldOut, score: heldOut.mean + fold.fitted.mean + size });
    }
    return results.sort((a, b) => a.score - b.score);
  });
}

function defaultRanges(fit: FitOptions): string[] {
  if (fit.method !== 'l0') return ['fit.max_ratio=2..200'];
  const steered = completeFitOptions(fit).options.records !== undefined;
  return [
    'fit.beta=0.3..1.2',
    ...(steered
      ? ['fit.learning_rate=0.1..0.6']
      : ['fit.lambda_l0=1e-7..1e-3', 'fit.keep_probability=0.5..0.999']),
  ];
}

function parseRange(text: string): { key: string; draw: (uniform: number) => string | number } {
  const place = { file: `--vary ${text}` };
  const [, key, values] = /^\s*(fit\.\w+)\s*=(.+)$/.exec(text) ?? [];
  if (key === undefined) throw new InputError('write fit.KEY=LOW..HIGH or fit.KEY=A,B,C', place);
  if (!values.includes('..')) {
    const choices = values.split(',').map((choice) => choice.trim());
    return { key, draw: (u) => choices[Math.floor(u * choices.length)] };
  }
  const [low, high, ...extra] = values.split('..').map(Number);
  if (!(low > 0 && high >= low && high < Infinity) || extra.length > 0) {
    throw new InputError('a range is two numbers above zero, the lower first', place);
  }
  const round = (value: number): number =>
    WHOLE_NUMBERS.includes(key) ? Math.round(value) : Number(value.toPrecision(3));
  return { key, draw: (u) => round(low * (high / low) ** u) };
}
