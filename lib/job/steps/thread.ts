/** The entry point of the thread that runs a job's steps. */
import { parentPort } from 'node:worker_threads';
import { errorToData } from '../../common/errors.js';
import { runStep } from './run-step.js';
import type { StepAnswer, StepOrder } from './step-runner.js';

const answer = (message: StepAnswer): void => parentPort?.postMessage(message);

parentPort?.on('message', (order: StepOrder) => {
  runStep(...order).then(
    (staged) => answer({ staged }),
    (error: unknown) => answer({ error: errorToData(error) }),
  );
});
