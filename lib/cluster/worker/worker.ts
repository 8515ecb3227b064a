/** A worker: takes tasks from the queues of the jobs that are building, and publishes their chunks. */
import { Counter } from 'prom-client';
import { InputError, SteelyardError } from '../../common/errors.js';
import { Home } from '../nats/home.js';
import { announcePresence } from '../nats/presence.js';
import { jobsToServe, serveStage } from '../process/own-job.js';
import type { Service } from '../process/service.js';
import type { JobState } from '../state.js';
import { Bell, pause } from '../waiting.js';
import { Shift, type WorkerMetrics } from './shift.js';

/** Queues are polled while any job is building, as a task comes back when its worker dies. */
const POLL_MS = 100;
const IDLE_MS = 5000;
/** After each failure in a row, so that a sick worker does not use up the attempts of a task that others could do. */
const HOLD_BACK_MS = 500;

export function runWorker(service: Service): Promise<void> {
  const { broker, board } = service;
  const registers = [service.metrics];
  const metrics: WorkerMetrics = {
    tasks: new Counter({
      name: 'steelyard_tasks_total',
      help: 'Tasks run',
      labelNames: ['outcome'],
      registers,
    }),
    bytes: new Counter({ name: 'steelyard_chunk_bytes_total', help: 'Bytes of chunks published', registers }),
  };

  return serveStage(service, 'building', async (until) => {
    const leave = announcePresence(broker, () => service.self);
    const bell = new Bell();
    board.onChange(bell.ring);
    service.ready();
    let badInput: InputError | undefined;
    let stumbles = 0;
    const serve = async (state: JobState): Promise<boolean> => {
      const home = new Home(broker, state.home);
      // A pull that is cut short could leave its task out on lease, so a drain waits for it.
      const first = broker.online && !until.aborted && (await home.tasks.take(service.stopping));
      if (!first) return false;
      const fault = await new Shift(service, metrics, state, home, until).work(first);
      if (fault instanceof InputError) badInput = fault;
      stumbles = fault === undefined || fault instanceof SteelyardError ? 0 : stumbles + 1;
      if (stumbles > 0) await pause(Math.min(stumbles * HOLD_BACK_MS, IDLE_MS), until);
      return true;
    };
    try {
      while (!until.aborted) {
        const jobs = jobsToServe(service, 'building');
        let worked = false;
        for (const state of jobs) worked = (await serve(state)) || worked;
        if (!worked) await bell.wait(jobs.length > 0 ? POLL_MS : IDLE_MS, until);
      }
    } catch (error) {
      if (!service.stopping.aborted) throw error;
    } finally {
      leave();
    }
    return badInput;
  });
}
