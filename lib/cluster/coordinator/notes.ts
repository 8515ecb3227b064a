/** What a coordinator has last seen of each job, and a job as the API shows it. */
import { errorFromData, InputError } from '../../common/errors.js';
import type { Progress } from '../../job/progress.js';
import type { Job, JobStage } from '../api/generated.js';
import { hasEnded, type JobState, type Stage } from '../state.js';

export interface Note {
  readonly progress?: Progress;
  readonly waiting?: string;
}

export class Notes {
  private readonly notes = new Map<string, Note & { readonly stage: Stage }>();

  set({ home, stage }: JobState, note: Note): void {
    this.notes.set(home, { ...note, stage });
  }

  keepOnly(states: readonly JobState[]): void {
    for (const home of this.notes.keys())
      if (!states.some((state) => state.home === home)) this.notes.delete(home);
  }

  describe(state: JobState): Job {
    const note = this.notes.get(state.home);
    const { progress, waiting = '' } = note?.stage === state.stage && !hasEnded(state) ? note : ({} as Note);
    const error = state.error && errorFromData(state.error);
    return {
      id: state.id,
      name: state.name,
      stage: `JOB_STAGE_${state.stage.toUpperCase()}` as JobStage,
      submittedAt: new Date(state.submittedAt).toISOString(),
      endedAt: state.endedAt === undefined ? '' : new Date(state.endedAt).toISOString(),
      progress: progress && {
        step: progress.stage,
        ...{ done: progress.done ?? 0, total: progress.total ?? 0, detail: progress.detail ?? '' },
      },
      waiting,
      failure: error && { message: error.message, badInput: error instanceof InputError },
      attempt: state.attempt,
      calibrators: state.seats.length,
      checkpoint: state.checkpoint?.step ?? 0,
      failedGates: state.failedGates ?? '',
    };
  }
}
