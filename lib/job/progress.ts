import { formatCount } from '../common/format.js';
import type { FitProgress } from '../fit/journal.js';

export type Stage =
  'read' | 'prepare' | 'build' | 'load' | FitProgress['stage'] | 'write' | 'study' | 'export' | 'validate';

export interface Progress {
  readonly stage: Stage;
  /** Steps done in this stage, and how many there will be if that is known. */
  readonly done?: number;
  readonly total?: number;
  readonly detail?: string;
}

export function fromFitProgress({ stage, step, steps, loss, open, unsettled }: FitProgress): Progress {
  const details = [
    loss !== undefined && `loss ${Number(loss.toPrecision(3))}`,
    open !== undefined && `${formatCount(open)} gates open`,
    unsettled !== undefined && `${formatCount(unsettled)} targets still moving`,
  ];
  const detail = details.filter(Boolean).join(', ');
  return stage === 'select' ? { stage, done: step, total: steps, detail } : { stage, done: step, detail };
}

/** Passes progress on, and times each stage from its first report to the next stage's. */
export class Stopwatch {
  private readonly elapsed = new Map<Stage, number>();
  private stage?: Stage;
  private since = performance.now();

  constructor(private readonly listener?: (progress: Progress) => void) {}

  readonly report = (progress: Progress): void => {
    this.lap();
    this.stage = progress.stage;
    this.listener?.(progress);
  };

  seconds(): Record<string, number> {
    this.lap();
    return Object.fromEntries([...this.elapsed].map(([stage, ms]) => [stage, Math.round(ms) / 1000]));
  }

  private lap(): void {
    const now = performance.now();
    if (this.stage) this.elapsed.set(this.stage, (this.elapsed.get(this.stage) ?? 0) + now - this.since);
    this.since = now;
  }
}
