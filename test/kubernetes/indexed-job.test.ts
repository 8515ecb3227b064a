import { describe, expect, it } from 'vitest';
import { indexedJob } from '../../lib/cluster/kubernetes/indexed-job.js';
import { GIB, OPTIONS, STATE } from './support/launched.js';

const SIDECAR = { name: 'proxy', args: ['serve'] };

function make({ resources = {}, name = 'calibrator', queue = undefined as string | undefined } = {}) {
  const template = {
    metadata: { name: 'steelyard-calibrator', uid: 'uid1' },
    template: {
      metadata: { labels: { team: 'tax' } },
      spec: { runtimeClassName: 'nvidia', containers: [SIDECAR, { name, args: ['calibrator'], resources }] },
    },
  };
  const crew = { role: 'calibrator', pods: 3, memory: 2 * GIB, gpu: false } as const;
  return indexedJob(STATE, crew, template, { ...OPTIONS, queue });
}

describe('the Job for a stage', () => {
  it('runs every index at once, under a name that follows from the job', () => {
    const job = make();
    expect(job.metadata).toMatchObject({
      name: 'steelyard-0123456789abcdef-calibrators',
      ownerReferences: [{ kind: 'PodTemplate', name: 'steelyard-calibrator', uid: 'uid1' }],
    });
    expect(job.spec).toMatchObject({ completionMode: 'Indexed', completions: 3, parallelism: 3 });
    expect(job.spec!.activeDeadlineSeconds).toBe(86_400);
    expect(job.spec!.suspend).toBeUndefined();
  });

  it("keeps the operator's template, and adds the job and its memory", () => {
    const { metadata, spec } = make({ resources: { limits: { 'nvidia.com/gpu': '1' } } }).spec!.template;
    expect(metadata!.labels).toMatchObject({ team: 'tax', 'steelyard/job': STATE.id });
    expect(spec).toEqual({
      runtimeClassName: 'nvidia',
      restartPolicy: 'Never',
      containers: [
        SIDECAR,
        {
          name: 'calibrator',
          args: ['calibrator', `--job=${STATE.id}`],
          resources: { requests: { memory: '2Gi' }, limits: { memory: '2Gi', 'nvidia.com/gpu': '1' } },
        },
      ],
    });
  });

  it.each(['requests', 'limits'])("leaves memory alone if the operator's %s have it", (kind) => {
    const resources = { [kind]: { memory: '9Gi' } };
    expect(make({ resources }).spec!.template.spec!.containers[1].resources).toEqual(resources);
  });

  it('ignores disruption before it looks at the exit code', () => {
    expect(make().spec!.podFailurePolicy!.rules).toMatchObject([
      { action: 'Ignore', onPodConditions: [{ type: 'DisruptionTarget' }] },
      { action: 'FailJob', onExitCodes: { operator: 'In', values: [2] } },
    ]);
  });

  it('is suspended and labelled for Kueue if there is a queue', () => {
    expect(make({ queue: 'batch' })).toMatchObject({
      metadata: { labels: { 'kueue.x-k8s.io/queue-name': 'batch' } },
      spec: { suspend: true },
    });
  });

  it('refuses a template without the container', () => {
    expect(() => make({ name: 'main' })).toThrow('steelyard-calibrator has no container named calibrator');
  });
});
