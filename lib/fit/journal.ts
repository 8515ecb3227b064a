/** What a fit reports and keeps on its way: progress, the log of estimates, and checkpoints. */
import type { NumberArray } from '../common/arrays.js';
import { decodeBundle, encodeBundle } from '../tables/bundle.js';
import type { Team } from './team.js';

export const CHECKPOINT_FORMAT = { format: 'steelyard-checkpoint', version: 1 } as const;

/** Where checkpoints are kept. Each is a file for each shard, so the shards can change owners on resuming. */
export interface Checkpoints {
  /** The committed step to start from, if any. Every owner must be given the same one. */
  readonly resumeFrom?: number;
  load(step: number, shard: number): Promise<Uint8Array>;
  save(step: number, shard: number, bytes: Uint8Array): Promise<void>;
  /** Called by the owner of shard 0, once every shard of a step is saved. Earlier steps can then go. */
  commit(step: number): Promise<void>;
}

export interface FitProgress {
  readonly stage: 'select' | 'solve' | 'refit';
  readonly step: number;
  /** Newton's method usually stops well before this. */
  readonly steps: number;
  /** While selecting: the loss on the targets, and the expected number of open gates. */
  readonly loss?: number;
  readonly open?: number;
  /** Under Newton's method: how many targets are still moving. A descent gives its objective as `loss`. */
  readonly unsettled?: number;
}

/** A shard's part of each of its rows' estimates, at some step. */
export interface LogEntry {
  readonly step: number;
  readonly estimates: Float64Array;
}

export type SavedArrays = Readonly<Record<string, NumberArray>>;

export class Journal {
  /** For each shard owned. */
  readonly logs: LogEntry[][];

  constructor(
    private readonly team: Team,
    private readonly checkpoints?: Checkpoints,
    private readonly onProgress?: (progress: FitProgress) => void,
  ) {
    this.logs = team.owned.map(() => []);
  }

  /** The step that the fit starts from. */
  get resumeFrom(): number {
    return this.checkpoints?.resumeFrom ?? 0;
  }

  progress(progress: FitProgress): void {
    if (this.team.owned.includes(0)) this.onProgress?.(progress);
  }

  log(step: number, estimates: readonly Float64Array[]): void {
    estimates.forEach((rows, own) => this.logs[own].push({ step, estimates: rows.slice() }));
  }

  /** Asks for one shard's arrays at a time, so that only one is ever held twice. */
  async save(step: number, arraysOf: (own: number) => SavedArrays): Promise<void> {
    if (!this.checkpoints) return;
    for (const [own, shard] of this.team.owned.entries()) {
      const arrays = { ...arraysOf(own), ...logToArrays(this.logs[own]) };
      await this.checkpoints.save(
        step,
        shard,
        encodeBundle(CHECKPOINT_FORMAT, { arrays, details: { step, shard } }),
      );
    }
    await this.team.sum(this.team.owned.map(() => [0]));
    if (this.team.owned.includes(0)) await this.checkpoints.commit(step);
  }

  /** A shard's arrays at the step resumed from, or undefined on a fresh start. Restores its log too. */
  async restore(own: number): Promise<SavedArrays | undefined> {
    const step = this.checkpoints?.resumeFrom;
    if (!this.checkpoints || step === undefined) return undefined;
    const bytes = await this.checkpoints.load(step, this.team.owned[own]);
    const { arrays } = decodeBundle(
      CHECKPOINT_FORMAT,
      bytes,
      `checkpoint ${step} of shard ${this.team.owned[own]}`,
    );
    this.logs[own] = logFromArrays(arrays);
    return arrays;
  }
}

export const LOG_PREFIX = 'log:';

export function logToArrays(log: readonly LogEntry[]): SavedArrays {
  return Object.fromEntries(log.map(({ step, estimates }) => [LOG_PREFIX + step, estimates]));
}

export function logFromArrays(arrays: SavedArrays): LogEntry[] {
  return Object.entries(arrays)
    .filter(([name]) => name.startsWith(LOG_PREFIX))
    .map(([name, values]) => ({
      step: Number(name.slice(LOG_PREFIX.length)),
      estimates: Float64Array.from(values),
    }));
}
