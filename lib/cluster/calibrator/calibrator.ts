/** A calibrator: takes whichever seats the jobs' states give it, and leaves each when its attempt is over. */
import { InputError } from '../../common/errors.js';
import { installedDevices } from '../../fit/tensorflow/binding.js';
import type { Progress } from '../../job/progress.js';
import { announcePresence } from '../nats/presence.js';
import { jobsToServe, serveStage } from '../process/own-job.js';
import type { Service } from '../process/service.js';
import type { JobState } from '../state.js';
import { Bell } from '../waiting.js';
import { calibratorMetrics } from './metrics.js';
import { takeSeat } from './seat.js';

export interface CalibratorOptions {
  /** Which of its job's calibrators this is. */
  readonly index?: number;
  /** How many jobs it fits at once. */
  readonly slots: number;
}

export function runCalibrator(service: Service, { index, slots }: CalibratorOptions): Promise<void> {
  const { broker, board, self } = service;
  const metrics = calibratorMetrics(service.metrics);
  const progress: Record<string, Progress> = {};
  const keyOf = ({ home, attempt }: JobState): string => `${home} ${attempt}`;

  return serveStage(service, 'fitting', async (until) => {
    const count = self.job === undefined ? undefined : board.peek(self.job)?.calibrators;
    if (count !== undefined && (index === undefined || index >= count))
      throw new InputError(
        `job ${self.job} has ${count} calibrators, so --index must be from 0 to ${count - 1}`,
      );
    const leave = announcePresence(broker, () => ({
      ...self,
      index,
      slots,
      progress,
      devices: installedDevices(),
    }));
    const bell = new Bell();
    board.onChange(bell.ring);
    service.ready();

    const taken = new Map<string, { job: string; over: AbortController; left: Promise<void> }>();
    let badInput: InputError | undefined;
    const vacateAllBut = async (kept: readonly string[]): Promise<void> => {
      for (const [key, { job, over, left }] of taken) {
        if (kept.includes(key)) continue;
        over.abort();
        await left;
        taken.delete(key);
        Reflect.deleteProperty(progress, job);
      }
    };
    while (!until.aborted) {
      // Two coordinators may overbook a calibrator. All of them put older jobs first, so the oldest always moves.
      const seated = jobsToServe(service, 'fitting')
        .filter(({ seats }) => seats.some(({ member }) => member === self.id))
        .slice(0, slots);
      await vacateAllBut(seated.map(keyOf));
      for (const state of seated.filter((state) => !taken.has(keyOf(state)))) {
        const over = new AbortController();
        const onProgress = (latest: Progress): void => void (progress[state.id] = latest);
        const left = takeSeat(service, state, { metrics, onProgress, signal: over.signal }).then((fault) => {
          if (fault instanceof InputError) badInput = fault;
        });
        taken.set(keyOf(state), { job: state.id, over, left });
      }
      await bell.wait(5000, until);
    }
    leave();
    await vacateAllBut([]);
    return badInput;
  });
}
