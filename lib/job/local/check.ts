/** What can be known about a job before it is fitted. */
import { concentrationByTarget, concentrationIn } from '../../fit/concentration.js';
import { NO_TARGET } from '../../matrix/shard.js';
import { loadInputs } from '../../publish/inputs-folder.js';
import { findConflicts, type Conflict } from '../../targets/conflicts.js';
import type { Target } from '../../targets/target.js';
import { loadStates } from '../fit-states.js';
import { checkFitOptions, withRules } from '../prepare.js';
import { chunkReader } from './load-chunks.js';
import type { Package } from './package.js';
import { throwIfInterrupted } from './threads.js';
import { withPackage, type StudyOptions } from './with-package.js';

/** A target is thin when fewer source households than this contribute to it. */
export const THIN = 20;

export interface Support {
  readonly target: Target;
  readonly households: number;
  readonly startEstimate: number;
  /** The largest share that one household has of it, at the start weights. */
  readonly topShare: number;
}

export interface Check {
  readonly records: number;
  readonly targets: number;
  readonly warnings: readonly string[];
  readonly conflicts: readonly Conflict[];
  /** Targets other than zero that no record with a weight contributes to. */
  readonly unsupported: readonly Target[];
  /** Thinnest first. */
  readonly thin: readonly Support[];
}

/** `path` is a job or a package. */
export function checkJob(path: string, options: StudyOptions = {}): Promise<Check> {
  return withPackage(path, options, async (source, targets) => {
    const { job, plan, warnings } = source.manifest;
    checkFitOptions(source.manifest);
    const support = await measureSupport(source, targets, options);
    const startOf = new Map(support.map(({ target, startEstimate }) => [target, startEstimate]));
    const { survey } = await loadInputs(source.folder);
    const conflicts = await withRules(job, survey, ({ variables }) =>
      Promise.resolve(
        findConflicts(targets, {
          entityOf: (name) => variables.get(name)?.entity,
          startEstimate: (target) => startOf.get(target) ?? 0,
        }),
      ),
    );
    const fitted = support.filter(({ target }) => target.importance > 0 && target.value !== 0);
    return {
      records: plan.households * plan.clones,
      targets: targets.length,
      warnings: warnings.filter((warning) => !conflicts.some(({ message }) => warning.startsWith(message))),
      conflicts,
      unsupported: fitted.filter(({ households }) => households === 0).map(({ target }) => target),
      thin: fitted
        .filter(({ households }) => households > 0 && households < THIN)
        .sort((a, b) => a.households - b.households),
    };
  });
}

async function measureSupport(
  source: Package,
  targets: readonly Target[],
  { signal, onProgress }: StudyOptions,
): Promise<Support[]> {
  const { manifest } = source;
  const owned = [...manifest.plan.regions.keys()];
  const chunksOf = chunkReader(source);
  const states = await loadStates(manifest, targets, owned, (shard) => {
    throwIfInterrupted(signal);
    onProgress?.({ stage: 'load', done: shard + 1, total: owned.length });
    return chunksOf(shard);
  });
  const households = new Float64Array(targets.length);
  const startEstimate = new Float64Array(targets.length);
  const shards = states.map(({ resident, origins }) => {
    const { shard } = resident;
    const concentration = concentrationIn(shard, origins.household, shard.startWeight);
    const estimates = resident.totals(shard.startWeight);
    shard.rows.target.forEach((target, row) => {
      if (target === NO_TARGET) return;
      startEstimate[target] += estimates[row];
      // Clones bring the same households to every state.
      const count = concentration.sources[row];
      households[target] =
        manifest.plan.geography === 'clone'
          ? Math.max(households[target], count)
          : households[target] + count;
    });
    return { ...concentration, target: shard.rows.target };
  });
  const { topShare } = concentrationByTarget(shards, targets.length);
  return targets.map((target, t) => ({
    target,
    households: households[t],
    startEstimate: startEstimate[t],
    topShare: topShare[t],
  }));
}
