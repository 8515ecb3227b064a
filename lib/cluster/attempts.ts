/** How a job's state moves while it is fitted. Each change does nothing unless its attempt is the live one. */
import { SteelyardError } from '../common/errors.js';
import { failed, type JobState, type Seat } from './state.js';

export function isLive(state: JobState, attempt: number): boolean {
  return state.stage === 'fitting' && state.attempt === attempt && state.seats.length > 0;
}

/** Begins the attempt after `attempt`. */
export function seated(state: JobState, attempt: number, seats: readonly Seat[]): JobState {
  const vacant = state.stage === 'fitting' && state.attempt === attempt && state.seats.length === 0;
  return vacant ? { ...state, attempt: attempt + 1, seats } : state;
}

/** Ends an attempt for a reason that is no fault of the job's, such as a drain. */
export function vacated(state: JobState, attempt: number): JobState {
  return isLive(state, attempt) ? { ...state, seats: [] } : state;
}

export function broken(state: JobState, attempt: number, cause: string, most: number): JobState {
  return isLive(state, attempt) ? setBack({ ...state, seats: [] }, `the fit`, cause, most) : state;
}

/** Counts a failure that may not happen again, and fails the job at the `most`th in a row. */
export function setBack(state: JobState, what: string, cause: string, most: number): JobState {
  const setbacks = state.setbacks + 1;
  if (setbacks < most) return { ...state, setbacks };
  return failed(
    state,
    new SteelyardError(`${what} failed ${setbacks} times in a row; the last time, ${cause}`),
  );
}

export function savedBy(state: JobState, attempt: number, seat: number, step: number): JobState {
  if (!isLive(state, attempt) || state.seats[seat].saved === step) return state;
  const seats = state.seats.with(seat, { ...state.seats[seat], saved: step });
  const whole = seats.every(({ saved }) => saved === step);
  return { ...state, seats, ...(whole && { checkpoint: { attempt, step }, setbacks: 0 }) };
}

export function finishedBy(
  state: JobState,
  attempt: number,
  seat: number,
  seconds: JobState['seconds'],
): JobState {
  if (!isLive(state, attempt) || state.seats[seat].finished) return state;
  const seats = state.seats.with(seat, { ...state.seats[seat], finished: true });
  const changed = { ...state, seats, seconds: { ...state.seconds, ...seconds } };
  return seats.every(({ finished }) => finished) ? { ...changed, stage: 'writing', setbacks: 0 } : changed;
}
