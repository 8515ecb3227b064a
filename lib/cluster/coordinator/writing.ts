/** Writes a fitted job's run. One coordinator claims that, and another takes over if it falls silent. */
import { join } from 'node:path';
import { messageOf, SteelyardError } from '../../common/errors.js';
import { setBack } from '../attempts.js';
import { fitName, Home } from '../nats/home.js';
import { ended, failed, type JobState } from '../state.js';
import { childOf, mapFew } from '../waiting.js';
import type { Context } from './context.js';

const WHAT = 'writing the run';

/** Returns whether the job is this coordinator's to write. */
export async function claimWriting(context: Context, state: JobState): Promise<boolean> {
  const { board, roll, self, attempts } = context;
  const { writer } = state;
  if (writer === self.id) return true;
  const absence = writer === undefined ? undefined : roll.absence(writer);
  if (writer !== undefined && !absence) return false;
  const claim = (now: JobState): JobState => {
    if (now.stage !== 'writing' || now.writer !== writer) return now;
    const cause = `coordinator ${writer} died or fell silent; it may have run out of memory`;
    return { ...(absence === 'silent' ? setBack(now, WHAT, cause, attempts) : now), writer: self.id };
  };
  const claimed = await board.update(state, claim, context.draining);
  return claimed?.stage === 'writing' && claimed.writer === self.id;
}

/** It goes on through a drain, as it is short. */
export async function writeRun(context: Context, state: JobState): Promise<void> {
  const { board, self, attempts } = context;
  const isOurs = (now?: JobState): boolean => now?.stage === 'writing' && now.writer === self.id;
  const work = childOf(context.stopping);
  const { signal } = work;
  const stopChecking = board.onChange(() => isOurs(board.peek(state.id)) || work.abort());
  try {
    const failedGates = await context.turns.write.take(() => storeRun(context, state, signal));
    const succeed = (now: JobState): JobState =>
      now.stage === 'writing' ? ended({ ...now, failedGates }, 'succeeded') : now;
    await board.update(state, succeed, signal);
  } catch (error) {
    if (signal.aborted) return;
    context.log.error({ job: state.id, err: error }, 'could not write the run');
    const change = (now: JobState): JobState => {
      if (!isOurs(now)) return now;
      if (error instanceof SteelyardError) return failed(now, error);
      return { ...setBack(now, WHAT, messageOf(error), attempts), writer: undefined };
    };
    await board.update(state, change, context.stopping);
  } finally {
    stopChecking();
    work.abort();
  }
}

function storeRun(context: Context, state: JobState, signal: AbortSignal): Promise<string | undefined> {
  const home = new Home(context.broker, state.home);
  return context.inScratch(async (scratch) => {
    const [folder, out] = [join(scratch, 'prepared'), join(scratch, 'run')];
    const manifest = await home.fetchPrepared(folder, signal);
    const shards = [...manifest.plan.regions.keys()];
    const fits = await mapFew(shards, (shard) => home.objects.get(fitName(state.attempt, shard), signal));
    const order = { manifest, folder, fits, seconds: state.seconds, out };
    const failedGates = await context.threads.use(signal, (thread) => thread('finish', order));
    await home.putFolder('run', out, {}, signal);
    return failedGates;
  });
}
