/**
 * The paths that a job names. The cluster uploads these and confines a job to them, so a key that holds a path
 * must be added here.
 */
import type { Job } from './job.js';
import { withDonor } from './steps/schema.js';

export interface NamedPath {
  /** As written: relative to the job's folder, unless it is absolute. */
  readonly path: string;
  /** A survey may be a folder of tables. */
  readonly kind: 'survey' | 'file';
}

export function mapJobPaths(job: Job, change: (named: NamedPath) => string): Job {
  const file = (path: string): string => change({ path, kind: 'file' });
  const { blocks, target_config, hierarchical, crosswalk, prepare } = job;
  return {
    ...job,
    targets: job.targets.map(file),
    ...(blocks && { blocks: file(blocks) }),
    ...(target_config && { target_config: file(target_config) }),
    ...(hierarchical?.aca_multipliers && {
      hierarchical: { ...hierarchical, aca_multipliers: file(hierarchical.aca_multipliers) },
    }),
    ...(crosswalk && {
      crosswalk: crosswalk.map((rule) => ({
        ...rule,
        targets: file(rule.targets),
        ...(rule.table && { table: file(rule.table) }),
      })),
    }),
    ...(prepare && { prepare: prepare.map((step) => withDonor(step, file)) }),
    survey: change({ path: job.survey, kind: 'survey' }),
  };
}

export function jobPaths(job: Job): NamedPath[] {
  const paths: NamedPath[] = [];
  mapJobPaths(job, (named) => {
    paths.push(named);
    return named.path;
  });
  return paths;
}
