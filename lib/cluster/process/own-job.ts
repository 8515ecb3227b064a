/** The life of a process that was started for one stage of one job. */
import { InputError } from '../../common/errors.js';
import type { JobState, Stage } from '../state.js';
import { childOf } from '../waiting.js';
import { TerminatedError, type Service } from './service.js';

const ORDER: readonly Stage[] = ['building', 'fitting'];

/**
 * Joins the cluster and runs `serve`, which returns when its signal is aborted: by SIGTERM, or because the stage
 * of the process's own job is over. `serve` gives the bad input that it met, if any.
 */
export async function serveStage(
  service: Service,
  stage: Stage,
  serve: (until: AbortSignal) => Promise<InputError | undefined>,
): Promise<void> {
  const { board, self, draining } = service;
  await board.follow(draining);
  const { job } = self;
  if (job === undefined) return void (await serve(draining));

  if (!(await board.get(job, draining))) throw new InputError(`there is no job ${job}`);
  const isOver = (state?: JobState): boolean =>
    !state || !ORDER.slice(0, ORDER.indexOf(stage) + 1).includes(state.stage);
  const until = childOf(draining);
  const check = (): void => void (isOver(board.peek(job)) && until.abort());
  board.onChange(check);
  check();
  const badInput = await serve(until.signal);
  if (badInput) throw badInput;
  if (!isOver(board.peek(job))) throw new TerminatedError();
}

/** The jobs in a stage that this process may serve, oldest first. */
export function jobsToServe({ board, self }: Service, stage: Stage): JobState[] {
  return board.all().filter((state) => state.stage === stage && (self.job ?? state.id) === state.id);
}
