/** From a job's files to the targets that it fits. */
import { resolve } from 'node:path';
import { InputError } from '../common/errors.js';
import { selectTargets } from './config.js';
import { readAcaMultipliers, supersededBy } from './hierarchy.js';
import { prepareTargets, type PrepareOptions } from './prepare.js';
import { readTargets, type CrosswalkRule } from './read.js';
import type { Target } from './target.js';

/** The job's keys of these names. */
export interface TargetKeys extends Omit<PrepareOptions, 'hierarchy'> {
  readonly targets: readonly string[];
  readonly target_config?: string;
  readonly domains?: readonly string[];
  readonly hierarchical?: { readonly domains: readonly string[]; readonly aca_multipliers?: string };
  readonly crosswalk?: readonly CrosswalkRule[];
}

export interface GatheredTargets {
  readonly targets: Target[];
  /** With those that were then left out, which still have a say in where clones go. */
  readonly all: Target[];
  readonly files: string[];
  readonly warnings: string[];
}

/** Selection comes last, so a target has the same value whichever others are kept. */
export async function gatherTargets(
  keys: TargetKeys,
  locate: (path: string) => string,
): Promise<GatheredTargets> {
  const { year, hierarchical, domains } = keys;
  const files = keys.targets.map(locate);
  const [config, multipliers] = [keys.target_config, hierarchical?.aca_multipliers].map(
    (path) => path && locate(path),
  );
  const crosswalks = (keys.crosswalk ?? []).map((rule) => {
    const targets = files.find((file) => resolve(file) === resolve(locate(rule.targets)));
    if (!targets)
      throw new InputError('a crosswalk names this file, but targets does not', {
        file: locate(rule.targets),
      });
    return { ...rule, targets, table: rule.table && locate(rule.table) };
  });

  const warnings: string[] = [];
  const published = await readTargets(files, { year, crosswalks, warn: (warning) => warnings.push(warning) });
  const hierarchy = hierarchical && {
    domains: hierarchical.domains,
    acaMultipliers: multipliers ? await readAcaMultipliers(multipliers) : undefined,
  };
  const prepared = prepareTargets(published, { ...keys, hierarchy });
  const isSuperseded = supersededBy(hierarchical?.domains ?? [], year);
  const current = prepared.targets.filter((target) => !isSuperseded(target));
  const selected = await selectTargets(current, { config, domains });
  return {
    targets: current.filter((_, t) => selected.kept[t]),
    all: prepared.targets,
    files: [...files, config, multipliers, ...crosswalks.map(({ table }) => table)].filter(
      (file) => file !== undefined,
    ),
    warnings: [...warnings, ...prepared.warnings, ...selected.warnings],
  };
}
