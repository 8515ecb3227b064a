/** Keeps a building job's queue filled, and moves the job on once every chunk is stored. */
import { shardCost } from '../../fit/owners.js';
import { tasksOf } from '../../matrix/plan.js';
import type { LaunchedJob } from '../launcher.js';
import { Home } from '../nats/home.js';
import type { JobState } from '../state.js';
import { mapFew } from '../waiting.js';
import type { Context } from './context.js';
import type { Note } from './notes.js';

export async function superviseBuild(context: Context, { state, manifest }: LaunchedJob): Promise<Note> {
  const { broker, board, roll, draining: signal } = context;
  const home = new Home(broker, state.home);
  const { plan } = manifest;
  const tasks = tasksOf(plan);
  // A task leaves the queue after its chunk is stored. So in this order, none is missed by both.
  const queue = await home.tasks.size(signal);
  const missing = await home.chunks.missing(tasks, signal);

  if (missing.length === 0) {
    const costs = plan.regions.map(() => 0);
    const sizes = await mapFew(tasks, (task) => home.chunks.receipt(plan, task, signal));
    tasks.forEach(({ shard }, at) => (costs[shard] += shardCost(sizes[at])));
    const build = Math.max(Date.now() - state.submittedAt, 0) / 1000;
    const change = (now: JobState): JobState =>
      now.stage === 'building'
        ? { ...now, stage: 'fitting', costs, seconds: { ...now.seconds, build } }
        : now;
    await board.update(state, change, signal);
  } else if (queue.open === 0) {
    // This queues a new job's tasks, those that a dead coordinator had not reached, and any that NATS lost.
    await home.tasks.add(missing, queue.ever, signal);
  }

  const staffed = !roll.complete || roll.present('worker').some(({ job }) => (job ?? state.id) === state.id);
  return {
    progress: { stage: 'build', done: tasks.length - missing.length, total: tasks.length },
    waiting: staffed ? undefined : 'no worker is running',
  };
}
