/** How well a fit predicts targets that it was not given. Every fold is a fresh fit from the start weights. */
import { concatenate, total } from '../../common/arrays.js';
import { figuresByTarget } from '../../fit/result.js';
import { effectiveSampleSize, median, relativeErrors } from '../../publish/summary.js';
import type { Target } from '../../targets/target.js';
import { dealFolds, familyOf, type FoldUnit } from '../folds.js';
import { checkFitOptions } from '../prepare.js';
import type { Package } from './package.js';
import { fitFrom } from './stages.js';
import { withPackage, type StudyOptions } from './with-package.js';

export interface HoldoutOptions extends StudyOptions {
  /** Default: 5. */
  readonly folds?: number;
  /** Hold out single targets, which is the default, or whole families. */
  readonly by?: FoldUnit;
}

/** Of absolute relative errors. Each is capped at 100% for the mean, so that one wild miss does not decide it. */
export interface Score {
  readonly median: number;
  readonly mean: number;
  readonly within10Percent: number;
}

export interface FoldResult {
  readonly fitted: Score;
  readonly records: number;
  readonly effectiveSampleSize: number;
  readonly heldOut: readonly HeldOut[];
}

export interface HeldOut {
  readonly target: Target;
  readonly family: string;
  readonly estimate: number;
  readonly error: number;
  /** The error at the start weights, which the fit should better. */
  readonly startError: number;
}

export function scoreOf(errors: readonly number[]): Score {
  const sizes = errors.map(Math.abs);
  return {
    median: median(sizes),
    mean: total(sizes.map((size) => Math.min(size, 1))) / sizes.length,
    within10Percent: sizes.filter((size) => size <= 0.1).length / sizes.length,
  };
}

/** `path` is a job or a package. */
export function holdOut(path: string, options: HoldoutOptions = {}): Promise<FoldResult[]> {
  const { folds = 5, by = 'target' } = options;
  return withPackage(path, options, async (source, targets) => {
    const foldOf = dealFolds(targets, folds, by, source.manifest.job.seed);
    const results: FoldResult[] = [];
    for (let fold = 0; fold < folds; fold++) {
      options.onProgress?.({ stage: 'study', done: fold, total: folds });
      results.push(await fitFold(source, targets, (t) => foldOf[t] === fold, options));
    }
    return results;
  });
}

export async function fitFold(
  source: Package,
  targets: readonly Target[],
  isHeldOut: (target: number) => boolean,
  { threads, signal }: StudyOptions,
): Promise<FoldResult> {
  checkFitOptions(source.manifest);
  // The value goes too, so that no part of the fit can see it.
  const given = targets.map((target, t) => (isHeldOut(t) ? { ...target, importance: 0, value: 0 } : target));
  const fits = await fitFrom(source, given, { threads, signal });
  const { estimate, startEstimate } = figuresByTarget(fits, targets.length);
  const [errors, startErrors] = [relativeErrors(targets, estimate), relativeErrors(targets, startEstimate)];
  const weights = concatenate(fits.map((fit) => fit.weights));
  return {
    fitted: scoreOf([...errors].filter((_, t) => given[t].importance > 0)),
    records: weights.length,
    effectiveSampleSize: effectiveSampleSize(weights),
    heldOut: targets.flatMap((target, t) =>
      isHeldOut(t)
        ? [
            {
              target,
              family: familyOf(target),
              estimate: estimate[t],
              error: errors[t],
              startError: startErrors[t],
            },
          ]
        : [],
    ),
  };
}
