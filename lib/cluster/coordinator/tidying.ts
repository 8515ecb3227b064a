/** Removes what ended jobs no longer need, and in time the jobs themselves. */
import { isStreamNotFound, unless } from '../nats/errors.js';
import { Home } from '../nats/home.js';
import type { JobState } from '../state.js';
import type { Context } from './context.js';

/** Longer than any submission takes, and than any process takes to see a change. */
const GRACE_MS = 3_600_000;

export async function tidyJob(context: Context, state: JobState): Promise<void> {
  const { broker, board, launcher, draining: signal } = context;
  const home = new Home(broker, state.home);
  await launcher.remove(state);
  // The job may be deleted meanwhile.
  if (state.stage === 'succeeded') await home.keepOnlyRun(signal).catch(unless(isStreamNotFound));
  else await home.delete(signal);
  await board.update(state, (now) => (now.tidied ? now : { ...now, tidied: true }), signal);
}

/** The state goes first, so a job is never listed without its results. A sweep gets what a crash leaves. */
export async function deleteJob(context: Context, state: JobState, signal: AbortSignal): Promise<void> {
  if (!state.tidied) await context.launcher.remove(state);
  await context.board.delete(state, signal);
  await new Home(context.broker, state.home).delete(context.stopping);
  context.log.info({ job: state.id }, 'deleted a job');
}

export async function sweep(context: Context, now = Date.now()): Promise<void> {
  const { broker, board, options, draining: signal } = context;
  for (const state of board.all())
    if (state.endedAt !== undefined && now - state.endedAt > options.keepMs)
      await deleteJob(context, state, signal);
  for (const home of await Home.madeBefore(broker, now - GRACE_MS, signal)) {
    const [id] = home.split('-');
    if (board.peek(id)?.home === home || (await board.get(id, signal))?.home === home) continue;
    await new Home(broker, home).delete(signal);
  }
  await board.forgetDeleted(now - GRACE_MS, signal);
}
