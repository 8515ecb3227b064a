/** The Indexed Job for one stage of a job, made from one of the chart's PodTemplates. */
import type { V1Container, V1Job, V1PodTemplate } from '@kubernetes/client-node';
import { SteelyardError } from '../../common/errors.js';
import type { JobState } from '../state.js';
import { failurePolicy } from './failure-policy.js';
import { jobLabels, jobName, type Role } from './names.js';
import type { KubernetesOptions } from './options.js';
import { quantityOf } from './quantity.js';
import { queued } from './queue.js';

export interface Crew {
  readonly role: Role;
  readonly pods: number;
  /** In bytes, for each pod. */
  readonly memory: number;
  readonly gpu: boolean;
}

export function indexedJob(
  state: JobState,
  { role, pods, memory }: Crew,
  { metadata: { name, uid } = {}, template }: V1PodTemplate,
  options: KubernetesOptions,
): V1Job {
  if (!name || !uid || !template?.spec?.containers.some((container) => container.name === role)) {
    throw new SteelyardError(`the PodTemplate ${name} has no container named ${role}`);
  }
  const labels = { ...template.metadata?.labels, ...jobLabels(options.release, state, role) };
  const containers = template.spec.containers.map((container) =>
    container.name === role
      ? { ...withMemory(container, memory), args: [...(container.args ?? []), `--job=${state.id}`] }
      : container,
  );
  const job: V1Job = {
    apiVersion: 'batch/v1',
    kind: 'Job',
    metadata: {
      name: jobName(options.release, state, role),
      labels,
      // The template lasts as long as the release, which a coordinator's pod does not.
      ownerReferences: [{ apiVersion: 'v1', kind: 'PodTemplate', name, uid }],
    },
    spec: {
      completionMode: 'Indexed',
      completions: pods,
      parallelism: pods,
      ...failurePolicy(pods, options.deadlineHours),
      template: {
        metadata: { labels, annotations: template.metadata?.annotations },
        spec: { ...template.spec, restartPolicy: 'Never', containers },
      },
    },
  };
  return queued(job, options.queue);
}

/** Request and limit are equal, so a node never runs short on its account. The operator's own figure wins. */
function withMemory(container: V1Container, bytes: number): V1Container {
  const { requests, limits } = container.resources ?? {};
  if (requests?.memory ?? limits?.memory) return container;
  const memory = quantityOf(bytes);
  return {
    ...container,
    resources: { ...container.resources, requests: { ...requests, memory }, limits: { ...limits, memory } },
  };
}
