/** Progress on standard error: a bar with the time left on a terminal, and plain lines elsewhere. */
import { formatCount, formatDuration } from '../../lib/common/format.js';

/** As lib/job/progress.ts reports it, or any command with stages of its own. */
export interface Step {
  readonly stage: string;
  readonly done?: number;
  readonly total?: number;
  readonly detail?: string;
}

export interface Screen {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

const LABELS: Readonly<Record<string, string>> = {
  read: 'Reading',
  prepare: 'Preparing',
  build: 'Building',
  load: 'Loading',
  select: 'Selecting',
  solve: 'Solving',
  refit: 'Refitting',
  write: 'Writing',
  study: 'Fitting',
  export: 'Exporting',
  validate: 'Validating',
  stage: 'Staging',
};
/** The first steps of a stage carry its start-up, and would forecast minutes for what takes seconds. */
const FAIR_SAMPLE = 0.1;
const BAR_WIDTH = 20;
const REDRAW_MS = { terminal: 100, plain: 5000 };
const CLEAR_LINE = '\r\x1b[2K';

export class ProgressDisplay {
  private current?: { step: Step; startedAt: number; firstDone: number; shownAt: number };

  constructor(
    private readonly screen: Screen = process.stderr,
    private readonly now: () => number = () => performance.now(),
  ) {}

  readonly show = (step: Step): void => {
    const now = this.now();
    if (this.current?.step.stage !== step.stage) this.end();
    const current = (this.current ??= {
      step,
      startedAt: now,
      firstDone: step.done ?? 0,
      shownAt: -Infinity,
    });
    current.step = step;
    const due = now - current.shownAt >= REDRAW_MS[this.screen.isTTY ? 'terminal' : 'plain'];
    if (!due && !(step.total !== undefined && step.done === step.total)) return;
    current.shownAt = now;
    const { done, total, detail } = step;
    const pace = (now - current.startedAt) / 1000 / ((done ?? 0) - current.firstDone);
    const left =
      done !== undefined &&
      total !== undefined &&
      done < total &&
      done - current.firstDone >= total * FAIR_SAMPLE
        ? pace * (total - done)
        : undefined;
    const parts = [
      done !== undefined &&
        (total === undefined ? `step ${done}` : `${formatCount(done)}/${formatCount(total)}`),
      left !== undefined && `${formatDuration(left)} left`,
      detail,
    ].filter(Boolean);
    const label = LABELS[step.stage] ?? step.stage;
    if (!this.screen.isTTY) {
      this.screen.write(`${label}${parts.length > 0 ? `: ${parts.join(', ')}` : ''}\n`);
      return;
    }
    const filled = total ? Math.round((BAR_WIDTH * (done ?? 0)) / total) : undefined;
    const bar = filled === undefined ? '' : `${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)} `;
    this.screen.write(
      CLEAR_LINE + `${label.padEnd(10)} ${bar}${parts.join(', ')}`.slice(0, (this.screen.columns || 80) - 1),
    );
  };

  /** On a terminal, leaves the stage's time where its bar was. */
  end(): void {
    if (this.current && this.screen.isTTY) {
      const { step, startedAt } = this.current;
      const label = LABELS[step.stage] ?? step.stage;
      this.screen.write(
        `${CLEAR_LINE}${label.padEnd(10)} ${formatDuration((this.now() - startedAt) / 1000)}\n`,
      );
    }
    this.current = undefined;
  }
}
