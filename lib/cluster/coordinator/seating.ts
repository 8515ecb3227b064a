/** Chooses the calibrators for a job's next attempt. */
import { total } from '../../common/arrays.js';
import { formatPlural } from '../../common/format.js';
import { assignShards } from '../../fit/owners.js';
import type { Member } from '../nats/presence.js';
import type { JobState, Seat } from '../state.js';

/** Of a calibrator's memory, what the estimates for its jobs may add up to before another has to wait. */
const MEMORY_SHARE = 0.6;

export interface Fitting {
  readonly state: JobState;
  readonly shardBytes: readonly number[];
}

export type Seating = { readonly seats: Seat[] } | { readonly waiting: string };

/** `others` are the other jobs that are being fitted, or are waiting to be. */
export function chooseSeats(job: Fitting, others: readonly Fitting[], present: readonly Member[]): Seating {
  const { state } = job;
  const members =
    state.calibrators === undefined
      ? standing(job, others, present)
      : launched(state.id, state.calibrators, present);
  if (typeof members === 'string') return { waiting: members };
  const shares = assignShards(state.costs ?? [], members.length);
  return { seats: shares.map((shards, seat) => ({ member: members[seat].id, shards })) };
}

/** One for each index. The launcher has sized them for this count, so fewer will not do. */
function launched(job: string, count: number, present: readonly Member[]): Member[] | string {
  const members = Array.from({ length: count }, (_, index) =>
    present.find((member) => member.job === job && member.index === index),
  ).filter((member) => member !== undefined);
  return members.length === count
    ? members
    : `${members.length} of ${formatPlural(count, 'calibrator')} running`;
}

/** Whichever are there now: the idle ones if there are any, shared with the other jobs that wait. */
function standing(job: Fitting, others: readonly Fitting[], present: readonly Member[]): Member[] | string {
  const usable = present.filter((member) => (member.job ?? job.state.id) === job.state.id);
  if (usable.length === 0) return 'no calibrator is running';
  const jobsOf = ({ id }: Member): Fitting[] =>
    others.filter(({ state }) => state.seats.some(({ member }) => member === id));
  const idle = usable.filter((member) => jobsOf(member).length === 0);
  if (idle.length > 0) {
    const rivals = others.filter(({ state }) => state.seats.length === 0 && state.calibrators === undefined);
    return idle.slice(0, Math.ceil(idle.length / (rivals.length + 1)));
  }
  // Whole jobs are counted, as the calibrators may all be on one machine.
  const hasRoom = (member: Member): boolean =>
    jobsOf(member).length < (member.slots ?? 1) &&
    total([job, ...jobsOf(member)].map(({ shardBytes }) => total(shardBytes))) <=
      MEMORY_SHARE * member.memory;
  const shared = usable.filter(hasRoom);
  return shared.length > 0 ? shared : 'every calibrator is busy with other jobs';
}
