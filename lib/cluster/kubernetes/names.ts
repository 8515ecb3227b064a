/** Names and labels follow from the job alone, so any coordinator finds what another made. */
import type { V1Job } from '@kubernetes/client-node';
import type { JobState } from '../state.js';

export type Role = 'worker' | 'calibrator';

export const LABELS = {
  release: 'steelyard/release',
  job: 'steelyard/job',
  /** Tells a job from a deleted one that had the same id. */
  home: 'steelyard/home',
  role: 'app.kubernetes.io/component',
} as const;

export function jobName(release: string, { id }: JobState, role: Role): string {
  return `${release}-${id}-${role}s`;
}

export function templateName(release: string, role: Role, gpu: boolean): string {
  return `${release}-${role}${gpu ? '-gpu' : ''}`;
}

export function jobLabels(release: string, { id, home }: JobState, role: Role): Record<string, string> {
  return { [LABELS.release]: release, [LABELS.job]: id, [LABELS.home]: home, [LABELS.role]: role };
}

export function jobSelector(release: string, { id }: JobState): string {
  return `${LABELS.release}=${release},${LABELS.job}=${id}`;
}

export function labelOf(job: V1Job, label: keyof typeof LABELS): string | undefined {
  return job.metadata?.labels?.[LABELS[label]];
}
