/** A worker's spell on one job: it loads the job once, and takes tasks until they run out or its turn is over. */
import type { Counter } from 'prom-client';
import { messageOf, SteelyardError } from '../../common/errors.js';
import type { Plan } from '../../matrix/plan.js';
import { MESSAGE_BYTES } from '../nats/broker.js';
import { taskName, type SlicedChunk } from '../nats/chunks.js';
import type { Home } from '../nats/home.js';
import type { TakenTask } from '../nats/tasks.js';
import type { Logger } from '../process/log.js';
import { jobsToServe } from '../process/own-job.js';
import type { Service } from '../process/service.js';
import { failed, type JobState } from '../state.js';
import type { Thread } from '../thread/threads.js';
import { childOf } from '../waiting.js';

/** While other jobs wait, a turn lasts this many times as long as loading the job took. */
const TURN = 10;

export interface WorkerMetrics {
  readonly tasks: Counter<'outcome'>;
  readonly bytes: Counter;
}

export class Shift {
  private readonly log: Logger;
  /** Aborted once the job has no more use for the work. */
  private readonly moot: AbortController;
  /** The task being computed, and the one before it while that is published. */
  private readonly inHand = new Set<TakenTask>();
  private plan?: Plan;
  private fault?: unknown;

  constructor(
    private readonly service: Service,
    private readonly metrics: WorkerMetrics,
    private readonly state: JobState,
    private readonly home: Home,
    private readonly until: AbortSignal,
  ) {
    this.log = service.log.child({ job: state.id });
    this.moot = childOf(service.stopping);
  }

  /** Returns the last error that it met, if any. */
  async work(first: TakenTask): Promise<unknown> {
    const { board, threads } = this.service;
    const { signal } = this.moot;
    const check = (): void => {
      const now = board.peek(this.state.id);
      // Once the matrix is whole, only a repeated task can be in hand, and the thread is worth keeping.
      if (now?.home !== this.state.home || !['building', 'fitting'].includes(now.stage)) this.moot.abort();
    };
    const stopChecking = board.onChange(check);
    check();
    this.inHand.add(first);
    try {
      const began = performance.now();
      await this.service.inScratch(async (folder) => {
        const manifest = await this.home.fetchPrepared(folder, signal);
        this.plan = manifest.plan;
        this.checkDeliveries(first);
        await threads.use(signal, async (thread) => {
          await thread('openBuild', manifest, folder);
          try {
            await this.takeTasks(thread, first, performance.now() + TURN * (performance.now() - began));
          } finally {
            await thread('closeBuild');
          }
        });
      });
    } catch (error) {
      for (const taken of [...this.inHand]) await this.giveUp(taken, error);
    } finally {
      stopChecking();
      this.moot.abort();
    }
    return this.fault;
  }

  private async takeTasks(thread: Thread, first: TakenTask, turnEnds: number): Promise<void> {
    const hasTurn = (): boolean =>
      !this.until.aborted &&
      (performance.now() < turnEnds || jobsToServe(this.service, 'building').length < 2);
    let publishing = Promise.resolve();
    try {
      let taken: TakenTask | undefined = first;
      while (taken) {
        this.inHand.add(taken);
        this.checkDeliveries(taken);
        const chunk = await thread('materialise', taken.task, MESSAGE_BYTES);
        await publishing;
        publishing = this.publish(taken, chunk);
        taken = hasTurn() ? await this.home.tasks.take(this.moot.signal) : undefined;
      }
    } finally {
      await publishing;
    }
  }

  private async publish(taken: TakenTask, chunk: SlicedChunk): Promise<void> {
    try {
      await this.home.chunks.publish(taken.task, chunk, this.moot.signal);
    } catch (error) {
      return this.giveUp(taken, error);
    }
    this.inHand.delete(taken);
    taken.settle('done');
    this.metrics.tasks.inc({ outcome: 'done' });
    for (const { length } of chunk.slices) this.metrics.bytes.inc(length);
    this.log.debug({ ...taken.task, records: chunk.records }, 'published a chunk');
  }

  /** A worker that fails on the last attempt says why. So a later delivery means that it never could. */
  private checkDeliveries(taken: TakenTask): void {
    if (taken.delivery <= this.service.attempts) return;
    throw new SteelyardError(
      `${this.nameOf(taken)} was given out ${this.service.attempts} times, and the last worker died or fell ` +
        'silent with it; workers may be running out of memory',
    );
  }

  private async giveUp(taken: TakenTask, error: unknown): Promise<void> {
    const { board, attempts } = this.service;
    this.inHand.delete(taken);
    try {
      if (this.moot.signal.aborted) return;
      this.fault = error;
      this.metrics.tasks.inc({ outcome: 'failed' });
      this.log.error({ ...taken.task, delivery: taken.delivery, err: error }, 'a task failed');
      if (!(error instanceof SteelyardError) && taken.delivery < attempts) return;
      const fault =
        error instanceof SteelyardError
          ? error
          : new SteelyardError(
              `${this.nameOf(taken)} failed ${attempts} times; the last time, ${messageOf(error)}`,
            );

      const change = (state: JobState): JobState =>
        state.stage === 'building' ? failed(state, fault) : state;
      await board.update(this.state, change, this.service.stopping);
    } catch (cause) {
      // The task comes round again, and with it another chance to say so.
      this.log.error({ err: cause }, 'could not record the failure');
    } finally {
      taken.settle('again');
    }
  }

  private nameOf({ task }: TakenTask): string {
    return this.plan ? taskName(this.plan, task) : 'a task';
  }
}
