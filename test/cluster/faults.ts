/** Faults at a known point in a job. */
import { expect } from 'vitest';
import type { Role } from '../../lib/cluster/nats/presence.js';
import { hasEnded, type JobState } from '../../lib/cluster/state.js';
import { tasksOf } from '../../lib/matrix/plan.js';
import type { Reference } from './jobs.js';
import { until } from './processes.js';
import { NEVER, type Rig } from './rig.js';

export const STAGES = ['building', 'fitting', 'writing'] as const;
export const VICTIMS = ['worker', 'calibrator', 'coordinator', 'nats-server'] as const;
type Stage = (typeof STAGES)[number];

/** A short lease makes for quick tests. On a loaded machine it also runs out by itself, which must do no harm. */
export const HASTY = { STEELYARD_LEASE: '1', STEELYARD_ATTEMPTS: '100' };

const ROLES: Role[] = ['worker', 'calibrator', 'coordinator'];
export const signalAll = (rig: Rig, signal: NodeJS.Signals) =>
  rig.all(...ROLES).forEach(({ child }) => child.kill(signal));

/**
 * Submits a job, and pauses every process in the middle of a stage: with a task in a worker's hands, after a
 * checkpoint, or with the run being written. If the job slips past that point, another is submitted.
 */
export async function pauseIn(rig: Rig, job: Reference, stage: Stage): Promise<JobState> {
  for (;;) {
    const { id } = await rig.client().submit(job.job);
    const home = await rig.home(id);
    const isMidway = async (state: JobState) => {
      if (state.stage !== stage) return false;
      if (stage === 'writing') return state.writer !== undefined;
      if (stage === 'fitting')
        return state.checkpoint && state.seats.length > 0 && !state.seats.some((seat) => seat.finished);
      const tasks = tasksOf((await home.listing('prepared', NEVER)).manifest.plan);
      const { num_ack_pending: inHand } = await rig.broker.manager.consumers.info(
        home.tasks.stream,
        'workers',
      );
      return inHand > 0 && (await home.chunks.missing(tasks, NEVER)).length > 0;
    };
    await until(async () => {
      const state = await rig.state(id);
      // The job's streams go when it ends.
      return hasEnded(state) || isMidway(state).catch(() => false);
    }, 5);
    signalAll(rig, 'SIGSTOP');
    const state = await rig.state(id);
    if (await isMidway(state)) return state;
    signalAll(rig, 'SIGCONT');
    await rig.client().wait(id);
  }
}

/** Kills one seated calibrator, or else every process of the kind, and starts as many again. */
export async function survivesKill(rig: Rig, job: Reference, victim: (typeof VICTIMS)[number], stage: Stage) {
  rig.showLogsOnFailure();
  const client = rig.client();
  const before = await pauseIn(rig, job, stage);
  if (victim === 'nats-server') {
    await rig.killNats();
    signalAll(rig, 'SIGCONT');
    await rig.startNats();
  } else {
    const seated = rig.all('calibrator').filter(({ id }) => id === before.seats.at(-1)?.member);
    const killed = victim === 'calibrator' && seated.length > 0 ? seated : rig.all(victim);
    for (const member of killed) await rig.kill(member);
    signalAll(rig, 'SIGCONT');
    await Promise.all(killed.map(() => rig.add(victim)));
  }
  await job.checkJob(client, before.id);

  const after = await rig.state(before.id);
  if (victim === 'coordinator' && stage === 'writing') expect(after.writer).not.toBe(before.writer);
  if (victim === 'calibrator' && stage === 'fitting') {
    const lines = rig.all('calibrator').flatMap(({ log }) => log());
    const resumed = lines.filter(
      ({ msg, job, attempt }) => msg === 'fitting' && job === before.id && attempt === after.attempt,
    );
    expect(after.attempt).toBeGreaterThan(before.attempt);
    expect(resumed.length).toBeGreaterThan(0);
    for (const { from } of resumed) expect(from).toBeGreaterThanOrEqual(before.checkpoint!.step);
  }
}
