/** When Kubernetes replaces a pod, and when it gives up. */
import type { V1JobSpec } from '@kubernetes/client-node';

export const BAD_INPUT_EXIT = 2;
const SPARE_FAILURES = 3;
/** The coordinator removes its Jobs itself. This is for when it cannot. */
const FINISHED_SECONDS = 3600;

export function failurePolicy(pods: number, deadlineHours: number): Partial<V1JobSpec> {
  return {
    podFailurePolicy: {
      rules: [
        // First, as a pod that is evicted or preempted may exit with any code.
        { action: 'Ignore', onPodConditions: [{ type: 'DisruptionTarget', status: 'True' }] },
        { action: 'FailJob', onExitCodes: { operator: 'In', values: [BAD_INPUT_EXIT] } },
      ],
    },
    // One fault may take every pod down with it.
    backoffLimit: pods + SPARE_FAILURES,
    activeDeadlineSeconds: Math.ceil(deadlineHours * 3600),
    ttlSecondsAfterFinished: FINISHED_SECONDS,
  };
}
