/** Seats calibrators for a fit, and ends an attempt that has lost one. */
import { broken, seated, vacated } from '../attempts.js';
import type { LaunchedJob } from '../launcher.js';
import type { JobState } from '../state.js';
import type { Context } from './context.js';
import type { Note } from './notes.js';
import { chooseSeats } from './seating.js';

export async function superviseFit(
  context: Context,
  job: LaunchedJob,
  others: readonly LaunchedJob[],
): Promise<Note> {
  const { board, roll, attempts, draining: signal } = context;
  const { state } = job;
  const { attempt, seats } = state;
  const log = context.log.child({ job: state.id });

  if (seats.length === 0) {
    if (!roll.complete) return {};
    const seating = chooseSeats(job, others, roll.present('calibrator'));
    if ('waiting' in seating) return seating;
    log.info({ attempt: attempt + 1, calibrators: seating.seats.length }, 'seating calibrators');
    await board.update(state, (now) => seated(now, attempt, seating.seats), signal);
    return {};
  }

  const absent = seats.find(({ member }) => roll.absence(member));
  if (!absent) return { progress: roll.member(seats[0].member)?.progress?.[state.id] };
  const absence = roll.absence(absent.member);
  log.warn({ attempt, member: absent.member, absence }, 'lost a calibrator');
  const cause = `calibrator ${absent.member} died or fell silent; it may have run out of memory`;
  const change = (now: JobState): JobState =>
    absence === 'left' ? vacated(now, attempt) : broken(now, attempt, cause, attempts);
  await board.update(state, change, signal);
  return {};
}
