/** One process of a local cluster, started again whenever it dies. */
import type { ChildProcess } from 'node:child_process';
import { InputError, SteelyardError } from '../../common/errors.js';
import type { Logger } from '../process/log.js';
import { PULSE_MS } from '../process/supervised.js';
import { pause } from '../waiting.js';
import type { Reaper } from './reaper.js';

const RESTART_MS = { least: 100, most: 5000 };
/** A process that lasts this long was not failing as it started. */
const HEALTHY_MS = 10_000;

export interface Recipe {
  readonly name: string;
  start(): ChildProcess | Promise<ChildProcess>;
  /** Settles once it serves. `gone` is aborted if it dies first. */
  ready(process: ChildProcess, gone: AbortSignal): Promise<void>;
  /** For a process that sends a pulse: how long a silence has it replaced. */
  readonly silenceMs?: number;
}

interface Life {
  readonly process: ChildProcess;
  readonly exited: Promise<string>;
  readonly ready: Promise<void>;
}

export class Child {
  /** With any that have been replaced but have yet to exit. */
  private readonly lives = new Set<Life>();
  private readonly stopped = new AbortController();

  constructor(
    private readonly recipe: Recipe,
    private readonly reaper: Reaper,
    private readonly log: Logger,
  ) {}

  /** Returns once it is ready. If it refuses its settings at first, it always will, so that is an error. */
  async start(): Promise<void> {
    const { name } = this.recipe;
    for (;;) {
      const life = await this.begin();
      const how = await Promise.race([life.ready, life.exited]);
      if (how === undefined) return void this.keep(life);
      if (this.stopped.signal.aborted) return;
      if (life.process.signalCode !== null) continue;
      const message = `${name} could not start (${how}); its own message is above`;
      throw life.process.exitCode === 2 ? new InputError(message) : new SteelyardError(message);
    }
  }

  async stop(graceMs: number): Promise<void> {
    this.stopped.abort();
    const lives = [...this.lives];
    const send = (signal: NodeJS.Signals): void => lives.forEach(({ process }) => process.kill(signal));
    send('SIGTERM');
    send('SIGCONT');
    const timer = setTimeout(send, graceMs, 'SIGKILL');
    await Promise.all(lives.map(({ exited }) => exited));
    clearTimeout(timer);
  }

  private async begin(): Promise<Life> {
    const process = await this.recipe.start();
    const gone = new AbortController();
    this.reaper.watch(process);
    const exited = new Promise<string>((resolve) => {
      process.on('error', (error) => process.pid === undefined && resolve(error.message));
      process.on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`));
    }).finally(() => {
      gone.abort();
      this.lives.delete(life);
    });
    // One that dies before it is ready is seen to through `exited`.
    const ready = this.recipe.ready(process, gone.signal).catch(() => new Promise<void>(() => undefined));
    const life = { process, exited, ready };
    this.lives.add(life);
    if (this.stopped.signal.aborted) process.kill('SIGKILL');
    this.log.info({ child: this.recipe.name, childPid: process.pid }, 'started');
    return life;
  }

  private async keep(first: Life): Promise<void> {
    const { signal } = this.stopped;
    let delay = RESTART_MS.least;
    for (let life = first; ; life = await this.begin()) {
      const began = performance.now();
      const how = await Promise.race([life.exited, this.silence(life)]);
      // A kill is someone else's doing, and no reason to hold back.
      const failing = life.process.exitCode !== null && performance.now() - began < HEALTHY_MS;
      delay = failing ? Math.min(2 * delay, RESTART_MS.most) : RESTART_MS.least;
      await pause(delay, signal);
      if (signal.aborted) return;
      this.log.warn(
        { child: this.recipe.name, childPid: life.process.pid, how },
        'lost a process; starting another',
      );
      // One that is only paused will drain when it wakes.
      life.process.kill('SIGTERM');
    }
  }

  /** Counted in this process's own ticks, so a pause of the whole cluster is no silence. */
  private async silence({ process, exited, ready }: Life): Promise<string> {
    const { silenceMs = Infinity } = this.recipe;
    await ready;
    return new Promise((resolve) => {
      let quietMs = 0;
      process.on('message', () => (quietMs = 0));
      const timer = setInterval(() => (quietMs += PULSE_MS) > silenceMs && resolve('silent'), PULSE_MS);
      void exited.then(() => clearInterval(timer));
    });
  }
}
