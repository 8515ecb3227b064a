/** Stores a seat's checkpoints in the background, and spaces them by what they cost. */
import { savedBy } from '../attempts.js';
import { checkpointName, type Home } from '../nats/home.js';
import type { Service } from '../process/service.js';
import type { JobState } from '../state.js';
import type { CalibratorMetrics } from './metrics.js';

/** After a checkpoint, the next waits this many times as long as it took to store. */
const REST = 9;

export class CheckpointWriter {
  private queue = Promise.resolve();
  private began?: number;
  private dueAt = 0;

  constructor(
    private readonly service: Service,
    private readonly metrics: CalibratorMetrics,
    private readonly state: JobState,
    private readonly seat: number,
    private readonly home: Home,
    private readonly signal: AbortSignal,
  ) {}

  get isDue(): boolean {
    return this.began === undefined && performance.now() >= this.dueAt;
  }

  /** Takes each of the seat's shards in turn. After a failure, nothing more is stored. */
  save(step: number, shard: number, bytes: Uint8Array): Promise<void> {
    const { attempt, seats } = this.state;
    const began = (this.began ??= performance.now());
    this.queue = this.queue.then(async () => {
      await this.home.objects.put(checkpointName({ attempt, step }, shard), [bytes], this.signal);
      this.metrics.checkpointBytes.inc(bytes.length);
      if (shard !== seats[this.seat].shards.at(-1)) return;
      await this.commit(step);
      const now = performance.now();
      [this.began, this.dueAt] = [undefined, now + REST * (now - began)];
    });
    return this.queue;
  }

  private async commit(step: number): Promise<void> {
    const { id, attempt } = this.state;
    const change = (state: JobState): JobState => savedBy(state, attempt, this.seat, step);
    const { checkpoint } = (await this.service.board.update(this.state, change, this.signal)) ?? {};
    this.metrics.checkpoints.inc();
    if (checkpoint?.attempt !== attempt || checkpoint.step !== step) return;
    this.service.log.info({ job: id, attempt, step }, 'committed a checkpoint');
    await this.home.removeCheckpointsBefore(step, this.signal);
  }
}
