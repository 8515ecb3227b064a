/** One calibrator's part in one attempt at a fit. */
import { messageOf, SteelyardError } from '../../common/errors.js';
import type { Manifest } from '../../job/prepare.js';
import type { Progress } from '../../job/progress.js';
import { broken, finishedBy, isLive } from '../attempts.js';
import { NatsExchange } from '../nats/exchange.js';
import { checkpointName, fitName, Home } from '../nats/home.js';
import type { Service } from '../process/service.js';
import { failed, type Checkpoint, type JobState } from '../state.js';
import type { FitHost } from '../thread/fit.js';
import { childOf } from '../waiting.js';
import { CheckpointWriter } from './checkpoints.js';
import type { CalibratorMetrics } from './metrics.js';

export interface SeatHooks {
  readonly metrics: CalibratorMetrics;
  readonly onProgress: (progress: Progress) => void;
  /** Aborted when the attempt is over. */
  readonly signal: AbortSignal;
}

/** Records its outcome in the job's state, and returns the error that it met, if any. */
export async function takeSeat(service: Service, state: JobState, hooks: SeatHooks): Promise<unknown> {
  const { board, self } = service;
  const { attempt } = state;
  const seat = state.seats.findIndex(({ member }) => member === self.id);
  const log = service.log.child({ job: state.id, attempt, seat });
  log.info({ shards: state.seats[seat].shards.length, from: state.checkpoint?.step }, 'fitting');
  try {
    const seconds = await fitShards(service, state, seat, hooks);
    // Only the first seat hears of each step.
    await board.update(
      state,
      (now) => finishedBy(now, attempt, seat, seat === 0 ? seconds : {}),
      hooks.signal,
    );
    return undefined;
  } catch (error) {
    if (hooks.signal.aborted) return undefined;
    log.error({ err: error }, 'the fit failed');
    const change = (now: JobState): JobState =>
      error instanceof SteelyardError && isLive(now, attempt)
        ? failed(now, error)
        : broken(now, attempt, messageOf(error), service.attempts);
    await board.update(state, change, hooks.signal).catch((cause: unknown) => {
      // The others would wait on a calibrator that seems well. If it dies, they go on without it.
      if (!hooks.signal.aborted) throw cause;
    });
    return error;
  }
}

async function fitShards(
  service: Service,
  state: JobState,
  seat: number,
  { metrics, onProgress, signal: over }: SeatHooks,
): Promise<JobState['seconds']> {
  const { attempt, checkpoint } = state;
  const home = new Home(service.broker, state.home);
  const exchange = new NatsExchange(service.broker, state, seat, over);
  const work = childOf(over);
  const { signal } = work;
  const checkpoints = new CheckpointWriter(service, metrics, state, seat, home, signal);
  const waits = { exchanges: 0, seconds: 0 };

  const hostFor = ({ plan }: Manifest): FitHost => ({
    chunks: (shard) => home.chunks.read(plan, shard, signal),
    async sum(parts) {
      const [began, bytes] = [performance.now(), exchange.bytes];
      const sum = await exchange.sum(parts);
      const seconds = (performance.now() - began) / 1000;
      waits.exchanges++;
      waits.seconds += seconds;
      metrics.exchanges.inc();
      metrics.exchangeSeconds.inc(seconds);
      metrics.exchangeBytes.inc(exchange.bytes - bytes);
      return sum;
    },
    progress: onProgress,
    loadCheckpoint: (shard) => home.objects.get(checkpointName(checkpoint as Checkpoint, shard), signal),
    isCheckpointDue: () => checkpoints.isDue,
    saveCheckpoint: (...args) => void checkpoints.save(...args).catch((error: unknown) => work.abort(error)),
    saveFit: async (shard, bytes) => void (await home.objects.put(fitName(attempt, shard), [bytes], signal)),
  });

  try {
    return await service.inScratch(async (folder) => {
      const manifest = await home.fetchPrepared(folder, signal, (path) => !path.startsWith('inputs/survey/'));
      const order = { manifest, folder, owned: state.seats[seat].shards, resumeFrom: checkpoint?.step };
      const seconds = await service.threads.use(signal, (thread) => thread('fit', order), hostFor(manifest));
      service.log.info({ job: state.id, attempt, seat, ...waits, bytes: exchange.bytes }, 'fitted');
      return seconds;
    });
  } finally {
    work.abort();
  }
}
