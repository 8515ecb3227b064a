/** Orders of events that are hard to bring about in a real cluster: coordinators that lag, and ids used twice. */
import { describe, expect, it } from 'vitest';
import { KubernetesLauncher } from '../../lib/cluster/kubernetes/launcher.js';
import { manifestOf, OPTIONS, STATE } from './support/launched.js';

function launcherWith(options = {}) {
  const jobs = new Map();
  const api = {
    jobs: async () => [...jobs.values()],
    create: async (job) => jobs.has(job.metadata.name) || jobs.set(job.metadata.name, job),
    delete: async (job) => jobs.delete(job.metadata.name),
    template: async (name) => ({
      metadata: { name, uid: name },
      template: { spec: { containers: [{ name: name.split('-')[1] }] } },
    }),
    podsOf: async () => [],
    eventsOf: async () => [],
  };
  const launcher = new KubernetesLauncher(api, { ...OPTIONS, ...options });
  return {
    launcher,
    ensure: (state = {}, job = {}) =>
      launcher.ensure({
        state: { ...STATE, ...state },
        manifest: manifestOf(job),
        tasks: 100,
        shardBytes: [1, 1],
      }),
    made: () => [...jobs.values()].map(({ metadata }) => metadata.ownerReferences[0].name),
    homes: () => [...jobs.values()].map(({ metadata }) => metadata.labels['steelyard/home']),
  };
}

const FITTING = { stage: 'fitting', calibrators: 2 };

describe('the launcher', () => {
  it('has workers, then calibrators, then nothing', async () => {
    const { ensure, made } = launcherWith();
    await Promise.all([ensure(), ensure()]);
    expect(made()).toEqual(['steelyard-worker']);
    await ensure(FITTING);
    expect(made()).toEqual(['steelyard-calibrator']);
    await ensure({ ...FITTING, stage: 'writing' });
    expect(made()).toEqual([]);
  });

  it('does not undo the work of a coordinator that is a stage ahead', async () => {
    const { ensure, made } = launcherWith();
    await ensure(FITTING);
    await ensure();
    expect(made()).toContain('steelyard-calibrator');
    await ensure(FITTING);
    expect(made()).toEqual(['steelyard-calibrator']);
  });

  it('replaces the Job of a deleted job that had the same id, which cannot remove the new one', async () => {
    const { launcher, ensure, homes } = launcherWith();
    await ensure();
    expect((await ensure({ home: 'home2' })).waiting).toMatch(/earlier Job/);
    await ensure({ home: 'home2' });
    await launcher.remove(STATE);
    expect(homes()).toEqual(['home2']);
  });

  it('makes Jobs only for GPUs where the other pods are standing', async () => {
    const { launcher, ensure, made } = launcherWith({ maxWorkers: 0, maxCalibrators: 0, maxGpus: 2 });
    expect(launcher.calibrators({ manifest: manifestOf() })).toBeUndefined();
    await ensure();
    await ensure({ stage: 'fitting' });
    expect(made()).toEqual([]);
    await ensure(FITTING, { fit: { backend: 'tensorflow', device: 'cuda' } });
    expect(made()).toEqual(['steelyard-calibrator-gpu']);
  });
});
