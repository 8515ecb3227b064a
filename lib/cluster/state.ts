/** A job's state: one value in the KV bucket, which changes only by compare-and-set. */
import { errorToData, type ErrorData } from '../common/errors.js';

export const STATE_FORMAT = { format: 'steelyard-cluster-job', version: 1 } as const;

/** Job ids are valid in Kubernetes names and NATS subjects. */
export const JOB_ID = /^[0-9a-f]{16}$/;

export const STAGES = ['building', 'fitting', 'writing', 'succeeded', 'failed', 'cancelled'] as const;
export type Stage = (typeof STAGES)[number];

export interface StoredFile {
  readonly path: string;
  readonly sha256: string;
  readonly size: number;
}

/** One calibrator's place in an attempt. */
export interface Seat {
  readonly member: string;
  readonly shards: readonly number[];
  /** The last step whose checkpoint it has stored. */
  readonly saved?: number;
  readonly finished?: boolean;
}

export interface Checkpoint {
  readonly attempt: number;
  readonly step: number;
}

export interface JobState {
  readonly id: string;
  readonly name: string;
  /** Names the job's streams. Unlike an id, which follows from the idempotency key, it is never used twice. */
  readonly home: string;
  /** The hash of what was submitted, to tell a repeat from another job with the same key. */
  readonly fingerprint: string;
  readonly stage: Stage;
  /** Milliseconds since 1970. */
  readonly submittedAt: number;
  readonly endedAt?: number;
  /** The time that each finished step took, for run.json. */
  readonly seconds: Readonly<Record<string, number>>;
  /** How many calibrators the launcher starts. Without it, standing ones serve the job. */
  readonly calibrators?: number;
  /** What each shard costs to fit, once it is built. */
  readonly costs?: readonly number[];
  /** Counts the seatings of calibrators. Whatever an earlier attempt sends or stores is ignored. */
  readonly attempt: number;
  /** Empty between attempts. */
  readonly seats: readonly Seat[];
  /** The last one that every seat stored. */
  readonly checkpoint?: Checkpoint;
  /** The coordinator that is writing the run. */
  readonly writer?: string;
  /** Attempts that have broken since the job last moved forward. */
  readonly setbacks: number;
  readonly error?: ErrorData;
  /** How the run of a job that succeeded falls short of what the job requires. */
  readonly failedGates?: string;
  /** Whether an ended job's processes and working data are gone. */
  readonly tidied?: boolean;
}

export function hasEnded({ stage }: JobState): boolean {
  return stage === 'succeeded' || stage === 'failed' || stage === 'cancelled';
}

/** A job ends once: the first outcome stands. */
export function ended(state: JobState, stage: 'succeeded' | 'failed' | 'cancelled'): JobState {
  return hasEnded(state) ? state : { ...state, stage, endedAt: Date.now() };
}

export function failed(state: JobState, error: unknown): JobState {
  if (hasEnded(state)) return state;
  // The stack is in the log of the process that met it.
  const { stack, ...data } = errorToData(error);
  return { ...ended(state, 'failed'), error: data };
}

export function oldestFirst(a: JobState, b: JobState): number {
  return a.submittedAt - b.submittedAt || a.id.localeCompare(b.id);
}
