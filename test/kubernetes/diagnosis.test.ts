/** The commonest reasons also arise for real in cluster.slow.test.ts. */
import { describe, expect, it } from 'vitest';
import { diagnose, isWell } from '../../lib/cluster/kubernetes/diagnosis.js';

const job = (status = {}) => ({
  metadata: { labels: { 'app.kubernetes.io/component': 'worker' } },
  spec: { completions: 2, activeDeadlineSeconds: 7200, template: {} },
  status,
});
const failing = (reason: string) => job({ conditions: [{ type: 'FailureTarget', status: 'True', reason }] });
const pod = (phase: string, state: object, conditions: object[] = []) => ({
  metadata: { name: 'w-0' },
  spec: { containers: [{ name: 'worker', resources: { limits: { memory: '1Gi' } } }] },
  status: { phase, conditions, containerStatuses: [{ name: 'worker', image: 'steelyard:9', state }] },
});
const dead = (terminated: object, conditions?: object[]) => pod('Failed', { terminated }, conditions);
const event = (reason: string, second: number, message = '') => ({
  ...{ reason, message, lastTimestamp: new Date(second * 1000) },
});

const QUOTA = 'Error creating: pods "w-1" is forbidden: exceeded quota: small, requested: pods=1';
const CRASH = dead({ exitCode: 1, message: '{"msg":"ready"}\nError: disk full\n    at onError (x.js:1)\n' });

describe('why a job waits', () => {
  it.each([
    ['starting', [pod('Pending', { waiting: { reason: 'ContainerCreating' } })], []],
    [
      'cannot pull the image steelyard:9 (not found)',
      [pod('Pending', { waiting: { reason: 'ErrImagePull', message: 'not found' } })],
      [],
    ],
    [
      'cannot start (secret "a" not found)',
      [
        pod('Pending', {
          waiting: { reason: 'CreateContainerConfigError', message: 'secret "a" not found' },
        }),
      ],
      [],
    ],
    [
      'over quota (exceeded quota: small, requested: pods=1)',
      [],
      [event('FailedCreate', 1, QUOTA), event('SuccessfulCreate', 1)],
    ],
    ['starting', [], [event('SuccessfulCreate', 2), event('FailedCreate', 1, QUOTA)]],
    [
      'refused (violates PodSecurity)',
      [],
      [event('FailedCreate', 1, 'pods "w" is forbidden: violates PodSecurity')],
    ],
    ['restarting, as the pod w-0 exited with code 1: Error: disk full', [CRASH], []],
  ])('%s', (why, pods, events) => {
    expect(diagnose(job({ ready: 1 }), pods, events)).toEqual({ waiting: `1 of 2 worker pods: ${why}` });
  });

  it('does not, once each pod runs or has finished', () => {
    expect(isWell(job({ ready: 1, succeeded: 1 }))).toBe(true);
    expect(diagnose(job({ ready: 2, failed: 1 }), [CRASH], [])).toEqual({});
  });
});

describe('why a job died', () => {
  it('gives the last words of the last pod', () => {
    expect(diagnose(failing('BackoffLimitExceeded'), [CRASH], []).failure).toBe(
      'the workers failed: the pod w-0 exited with code 1: Error: disk full',
    );
  });

  it('gives the deadline', () => {
    expect(diagnose(failing('DeadlineExceeded'), [], []).failure).toMatch(/deadline of 2 h/);
  });

  it('is noticed even after a pod that ran out of memory has been replaced', () => {
    const replaced = job({ ready: 2, failed: 1 });
    expect(isWell(replaced)).toBe(false);
    expect(diagnose(replaced, [dead({ exitCode: 137, reason: 'OOMKilled' })], []).failure).toMatch(
      /^out of memory: the pod w-0 was killed at its limit of 1Gi/,
    );
  });

  it('is never that a pod was evicted', () => {
    const evicted = dead({ exitCode: 137, reason: 'OOMKilled' }, [
      { type: 'DisruptionTarget', status: 'True' },
    ]);
    expect(diagnose(job({ ready: 1 }), [evicted], [])).toEqual({ waiting: '1 of 2 worker pods: starting' });
  });
});
