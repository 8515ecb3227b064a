/** Hands a Job to Kueue, which starts it once there is room for all of its pods. */
import type { V1Job } from '@kubernetes/client-node';

export const QUEUE_LABEL = 'kueue.x-k8s.io/queue-name';

export function queued(job: V1Job, queue: string | undefined): V1Job {
  if (!queue || !job.spec) return job;
  return {
    ...job,
    metadata: { ...job.metadata, labels: { ...job.metadata?.labels, [QUEUE_LABEL]: queue } },
    spec: { ...job.spec, suspend: true },
  };
}
