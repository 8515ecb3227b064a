/**
 * The coordinator's loop: it looks at each job as it is stored, and takes the next step. Any step may be taken
 * twice, or by two coordinators at once.
 */
import { messageOf, SteelyardError } from '../../common/errors.js';
import { shardBytes } from '../../job/size.js';
import { tasksOf } from '../../matrix/plan.js';
import type { LaunchedJob } from '../launcher.js';
import { isStreamNotFound } from '../nats/errors.js';
import { Home } from '../nats/home.js';
import { failed, hasEnded, type JobState, type Stage } from '../state.js';
import { Bell } from '../waiting.js';
import { superviseBuild } from './building.js';
import type { Context } from './context.js';
import { superviseFit } from './fitting.js';
import type { Note } from './notes.js';
import { sweep, tidyJob } from './tidying.js';
import { claimWriting, writeRun } from './writing.js';

const PASS_MS = { busy: 150, idle: 1000 };
const LAUNCH_MS = 1000;
const SWEEP_MS = 60_000;

/** What is remembered of a job that has not ended. */
interface Known extends Omit<LaunchedJob, 'state'> {
  stage?: Stage;
  launchedAt: number;
  /** The launcher's reason. */
  waiting?: string;
}

export class Reconciler {
  private readonly known = new Map<string, Known>();
  /** Slow steps, by name. They run beside the loop, so that one job's cannot hold up another's recovery. */
  private readonly errands = new Map<string, Promise<void>>();
  private readonly bell = new Bell();
  private sweptAt = -Infinity;

  constructor(private readonly context: Context) {}

  /** Returns once it has drained. */
  async run(): Promise<void> {
    const { board, draining } = this.context;
    board.onChange(this.bell.ring);
    while (!draining.aborted) {
      await this.pass();
      await this.bell.wait(this.known.size > 0 ? PASS_MS.busy : PASS_MS.idle, draining);
    }
    await Promise.all(this.errands.values());
  }

  private async pass(): Promise<void> {
    const { context } = this;
    const { board, log, notes, options } = context;
    for (const { id } of board.active()) {
      const state = board.peek(id);
      if (state && !hasEnded(state))
        await this.step(state).catch((error: unknown) => this.stumble(state, error));
    }
    const active = board.active();
    notes.keepOnly(active);
    for (const home of this.known.keys()) {
      if (active.some((state) => state.home === home)) continue;
      this.known.delete(home);
      const state = board.all().find((state) => state.home === home);
      if (state)
        log.info({ job: state.id, stage: state.stage, error: state.error?.message }, 'the job has ended');
    }
    for (const state of board.all()) {
      // A launch still under way could make again what tidying has removed.
      if (hasEnded(state) && !state.tidied)
        this.send(`launch ${state.home}`, () => tidyJob(context, state), state);
    }
    if (performance.now() - this.sweptAt > Math.min(SWEEP_MS, options.keepMs)) {
      this.sweptAt = performance.now();
      this.send('sweep', () => sweep(context));
    }
  }

  private async step(state: JobState): Promise<void> {
    const { context } = this;
    const { board, launcher } = context;
    const known = await this.recall(state);
    const job = { ...known, state };
    const count = launcher.calibrators(job);
    if ((count === undefined) !== (state.calibrators === undefined)) {
      const change = (now: JobState): JobState =>
        now.calibrators === state.calibrators ? { ...now, calibrators: count } : now;
      return void (await board.update(state, change, context.draining));
    }
    this.launch(job, known);

    let note: Note = { progress: { stage: 'write' } };
    if (state.stage === 'building') note = await superviseBuild(context, job);
    else if (state.stage === 'fitting') note = await superviseFit(context, job, this.fittingBesides(state));
    else if (await claimWriting(context, state))
      this.send(`write ${state.home}`, () => writeRun(context, state), state);
    context.notes.set(state, { ...note, waiting: known.waiting ?? note.waiting });
  }

  private launch(job: LaunchedJob, known: Known): void {
    const { board, launcher, log, draining } = this.context;
    const { state } = job;
    if (known.stage === state.stage && performance.now() - known.launchedAt < LAUNCH_MS) return;
    const ensure = async (): Promise<void> => {
      if (known.stage !== state.stage)
        log.info({ job: state.id, stage: state.stage }, 'the job is in a new stage');
      Object.assign(known, { stage: state.stage, launchedAt: performance.now() });
      const { waiting, failure } = await launcher.ensure(job).catch((error: unknown) => {
        known.waiting = messageOf(error);
        throw error;
      });
      known.waiting = waiting;
      // Another coordinator may have ended and tidied the job while this one was starting its processes.
      const latest = await board.get(state.id, draining);
      if (latest?.home !== state.home || hasEnded(latest)) return launcher.remove(state);
      if (failure === undefined) return;
      const change = (now: JobState): JobState =>
        now.stage === state.stage ? failed(now, new SteelyardError(failure)) : now;
      await board.update(state, change, draining);
    };
    this.send(`launch ${state.home}`, ensure, state);
  }

  /** Lost data fails the job. Anything else is shown, and tried again on the next pass. */
  private async stumble(state: JobState, error: unknown): Promise<void> {
    const { board, log, notes, draining } = this.context;
    if (draining.aborted) return;
    const fatal = isStreamNotFound(error)
      ? new SteelyardError("the job's data is missing from NATS; submit the job again")
      : error;
    if (fatal instanceof SteelyardError) {
      const change = (now: JobState): JobState => (now.stage === state.stage ? failed(now, fatal) : now);
      return this.send(
        `fail ${state.home}`,
        async () => void (await board.update(state, change, draining)),
        state,
      );
    }
    const waiting = messageOf(error);
    if (notes.describe(state).waiting !== waiting)
      log.error({ job: state.id, err: error }, 'cannot move the job on');
    notes.set(state, { waiting });
  }

  private async recall(state: JobState): Promise<Known> {
    const { broker, draining } = this.context;
    let known = this.known.get(state.home);
    if (!known) {
      const { manifest } = await new Home(broker, state.home).listing('prepared', draining);
      known = {
        manifest,
        tasks: tasksOf(manifest.plan).length,
        shardBytes: shardBytes(manifest.plan),
        launchedAt: 0,
      };
      this.known.set(state.home, known);
    }
    return known;
  }

  private fittingBesides({ id }: JobState): LaunchedJob[] {
    return this.context.board.active().flatMap((state) => {
      const known = this.known.get(state.home);
      return known && state.stage === 'fitting' && state.id !== id ? [{ ...known, state }] : [];
    });
  }

  /** Does nothing while an errand of that name is under way. */
  private send(name: string, errand: () => Promise<void>, state?: JobState): void {
    if (this.errands.has(name)) return;
    const { log, draining } = this.context;
    const done = errand()
      .catch((error: unknown) => {
        if (!draining.aborted) log.error({ job: state?.id, err: error }, `could not ${name.split(' ')[0]}`);
      })
      .finally(() => this.errands.delete(name));
    this.errands.set(name, done);
  }
}
