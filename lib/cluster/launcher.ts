/** The seam between a coordinator and whatever starts workers and calibrators. */
import type { Manifest } from '../job/prepare.js';
import type { JobState } from './state.js';

export interface LaunchedJob {
  readonly state: JobState;
  readonly manifest: Manifest;
  /** How many tasks the workers share. */
  readonly tasks: number;
  /** About how many bytes each state takes while it is fitted. */
  readonly shardBytes: readonly number[];
}

export interface LaunchReport {
  /** Why the stage's processes are not running. `status` shows it. */
  readonly waiting?: string;
  /** Why they never will. The job fails with this message. */
  readonly failure?: string;
}

/** Every coordinator calls these again and again, and at the same time as the others. */
export interface Launcher {
  /** Throws an `InputError` to refuse, at submission, a job that could never run here. */
  admit(manifest: Manifest): void;
  /**
   * How many calibrators `ensure` will start for the job, each with `--job` and an index: from 1 to the number
   * of states. The first answer stays in `state.calibrators`. Undefined leaves the job to standing calibrators.
   */
  calibrators(job: LaunchedJob): number | undefined;
  /**
   * Sees that the processes of the job's stage exist, and that those of earlier stages do not: workers for
   * `building`, calibrators for `fitting`, none for `writing`. It is called on each change of stage, and about
   * once a second. What it throws is logged and shown as the reason for waiting.
   */
  ensure(job: LaunchedJob): Promise<LaunchReport>;
  /** Removes every process of a job that has ended. It is called until it succeeds. */
  remove(state: JobState): Promise<void>;
}
