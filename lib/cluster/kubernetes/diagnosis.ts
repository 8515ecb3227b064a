/** Why a Job's pods are not running, or never will, in words for `status`. */
import type { CoreV1Event, V1ContainerStateTerminated, V1Job, V1Pod } from '@kubernetes/client-node';
import type { LaunchReport } from '../launcher.js';
import { labelOf } from './names.js';
import { QUEUE_LABEL } from './queue.js';

const IMAGE_REASONS = ['ErrImagePull', 'ImagePullBackOff', 'ErrImageNeverPull', 'InvalidImageName'];
const STARTING_REASONS = ['ContainerCreating', 'PodInitializing'];
const LONGEST_MESSAGE = 500;

/** How many pods the Job still has need of. */
function wanted({ spec, status }: V1Job): number {
  return (spec?.completions ?? 0) - (status?.succeeded ?? 0);
}

function failureOf({ status }: V1Job): { reason?: string; message?: string } | undefined {
  // FailureTarget comes first, while the other pods are being stopped.
  return status?.conditions?.find(
    (condition) => ['FailureTarget', 'Failed'].includes(condition.type) && condition.status === 'True',
  );
}

/** If so, its pods need not be looked at. */
export function isWell(job: V1Job): boolean {
  return !failureOf(job) && !job.status?.failed && (job.status?.ready ?? 0) >= wanted(job);
}

/** If so, its events may say why. */
export function lacksPods(job: V1Job): boolean {
  return !job.spec?.suspend && (job.status?.active ?? 0) < wanted(job);
}

export function diagnose(job: V1Job, pods: readonly V1Pod[], events: readonly CoreV1Event[]): LaunchReport {
  const role = labelOf(job, 'role');
  const deaths = pods.flatMap(deathOf).sort((a, b) => Number(a.finishedAt ?? 0) - Number(b.finishedAt ?? 0));

  // The same work under the same limit would end the same way, so this is not left to be tried again.
  const starved = deaths.find(({ reason }) => reason === 'OOMKilled');
  if (starved) {
    const limit = starved.limit ? ` at its limit of ${starved.limit}` : '';
    return {
      failure: `out of memory: the pod ${starved.pod} was killed${limit}; make the job smaller, or have the operator set the ${role}s' resources.limits.memory`,
    };
  }
  const last = deaths.at(-1);
  const lastDeath = last && `the pod ${last.pod} exited with code ${last.exitCode}${lastWords(last.message)}`;
  const failure = failureOf(job);
  if (failure?.reason === 'DeadlineExceeded') {
    const hours = Number(((job.spec?.activeDeadlineSeconds ?? 0) / 3600).toPrecision(3));
    return { failure: `the ${role}s did not finish within this cluster's deadline of ${hours} h` };
  }
  if (failure) return { failure: `the ${role}s failed: ${lastDeath ?? failure.message ?? failure.reason}` };

  if (job.spec?.suspend) {
    const queue = job.metadata?.labels?.[QUEUE_LABEL];
    return { waiting: queue ? `the ${role}s are in the queue ${queue}` : `the ${role}s' Job is suspended` };
  }
  const missing = wanted(job) - (job.status?.ready ?? 0);
  if (missing <= 0) return {};
  const why =
    pods.map(obstacleTo).find(Boolean) ??
    refusalIn(events) ??
    (lastDeath ? `restarting, as ${lastDeath}` : 'starting');
  return { waiting: `${missing} of ${job.spec?.completions} ${role} pods: ${why}` };
}

interface Death extends V1ContainerStateTerminated {
  readonly pod?: string;
  readonly limit?: string;
}

/** Leaves out pods that were evicted, preempted or deleted, which is no fault of the job's. */
function deathOf({ metadata, spec, status }: V1Pod): Death[] {
  const disrupted = status?.conditions?.some(
    (each) => each.type === 'DisruptionTarget' && each.status === 'True',
  );
  if (disrupted || metadata?.deletionTimestamp) return [];
  return (status?.containerStatuses ?? []).flatMap(({ name, state }) => {
    const limit = spec?.containers.find((container) => container.name === name)?.resources?.limits?.memory;
    return state?.terminated?.exitCode ? [{ ...state.terminated, pod: metadata?.name, limit }] : [];
  });
}

function obstacleTo({ status }: V1Pod): string | undefined {
  if (status?.phase !== 'Pending') return undefined;
  const scheduling = status.conditions?.find(({ type }) => type === 'PodScheduled');
  if (scheduling?.status === 'False') {
    // What follows is the scheduler's account of why it could not preempt, which only repeats the cause.
    return `unschedulable (${(scheduling.message ?? scheduling.reason ?? '').split(/\. .*preemption:/)[0]})`;
  }
  for (const { image, state } of status.containerStatuses ?? []) {
    const { reason, message = reason } = state?.waiting ?? {};
    if (!reason || STARTING_REASONS.includes(reason)) continue;
    return IMAGE_REASONS.includes(reason)
      ? `cannot pull the image ${image} (${message})`
      : `cannot start (${message})`;
  }
  return undefined;
}

/** A pod that the API server refuses never exists, so only the Job's events tell of it. */
function refusalIn(events: readonly CoreV1Event[]): string | undefined {
  const latest = events
    .filter(({ reason }) => reason === 'FailedCreate' || reason === 'SuccessfulCreate')
    .sort(
      (a, b) =>
        Number(a.lastTimestamp ?? 0) - Number(b.lastTimestamp ?? 0) ||
        Number(a.reason === 'FailedCreate') - Number(b.reason === 'FailedCreate'),
    )
    .at(-1);
  if (latest?.reason !== 'FailedCreate') return undefined;
  const cause = (latest.message ?? '').replace(/^.*? is forbidden: /, '');
  return `${/\bquota\b/.test(cause) ? 'over quota' : 'refused'} (${cause})`;
}

/** A kubelet keeps the end of a failed container's log, whose last line is usually the cause. */
function lastWords(log = ''): string {
  const lines = log.trim().split('\n');
  const line = lines.findLast((each) => /error/i.test(each) && !/^\s+at /.test(each)) ?? lines.at(-1);
  return line ? `: ${line.trim().slice(0, LONGEST_MESSAGE)}` : '';
}
