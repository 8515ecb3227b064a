/** Faults other than a kill: pauses, repeated and lost tasks, and a drain. */
import { beforeAll, expect, it } from 'vitest';
import { tasksOf } from '../../lib/matrix/plan.js';
import { HASTY, pauseIn, signalAll } from './faults.js';
import { coupledJob, type Reference } from './jobs.js';
import { until } from './processes.js';
import { NEVER, Rig } from './rig.js';

let rig: Rig;
let job: Reference;
beforeAll(async () => {
  [rig, job] = await Promise.all([Rig.start(1, 2, { ...HASTY }), coupledJob()]);
});

it.each([0, -1])('ignores calibrator %i when it wakes after being replaced', async (seat) => {
  rig.showLogsOnFailure();
  const { id, attempt, seats } = await pauseIn(rig, job, 'fitting');
  const sleeper = rig.all('calibrator').find((member) => member.id === seats.at(seat)!.member)!;
  for (const other of rig.all('worker', 'coordinator', 'calibrator'))
    if (other !== sleeper) other.child.kill('SIGCONT');
  const replaced = await until(async () => {
    const state = await rig.state(id);
    return state.attempt > attempt && state.seats.length > 0 && state;
  }, 5);
  sleeper.child.kill('SIGCONT');
  expect(replaced.seats.map(({ member }) => member)).not.toContain(sleeper.id);
  await job.checkJob(rig.client(), id);
});

it('gives the same bytes when every task is run twice', async () => {
  rig.showLogsOnFailure();
  const { id } = await pauseIn(rig, job, 'building');
  const home = await rig.home(id);
  const tasks = tasksOf((await home.listing('prepared', NEVER)).manifest.plan);
  await home.tasks.add(tasks, -1, NEVER);
  // With the coordinator paused, the job stays in this stage until the queue is empty.
  for (const { child } of rig.all('worker')) child.kill('SIGCONT');
  await until(async () => (await home.tasks.size(NEVER)).open === 0);
  expect((await home.tasks.size(NEVER)).ever).toBeGreaterThan(tasks.length);
  signalAll(rig, 'SIGCONT');
  await job.checkJob(rig.client(), id);
});

it('queues again the tasks that NATS has lost', async () => {
  rig.showLogsOnFailure();
  const { id } = await pauseIn(rig, job, 'building');
  await rig.broker.manager.streams.purge((await rig.home(id)).tasks.stream);
  signalAll(rig, 'SIGCONT');
  await job.checkJob(rig.client(), id);
});

it('hands a fit on at SIGTERM, and exits cleanly', async () => {
  rig.showLogsOnFailure();
  const { id, seats } = await pauseIn(rig, job, 'fitting');
  const leaver = rig.all('calibrator').find((member) => member.id === seats[0].member)!;
  leaver.child.kill('SIGTERM');
  signalAll(rig, 'SIGCONT');
  expect((await leaver.done).code).toBe(0);
  expect(
    leaver
      .log()
      .map(({ msg }) => msg)
      .slice(-2),
  ).toEqual(['draining', 'stopped']);
  await job.checkJob(rig.client(), id);
});
