/** The decisions that need no NATS. */
import { describe, expect, it } from 'vitest';
import { broken, finishedBy, savedBy, seated, vacated } from '../../lib/cluster/attempts.js';
import { chooseSeats } from '../../lib/cluster/coordinator/seating.js';
import { Roll, type Member } from '../../lib/cluster/nats/presence.js';
import { isLoopback } from '../../lib/cluster/process/address.js';
import { ended, type JobState } from '../../lib/cluster/state.js';
import { encodeSlices } from '../../lib/cluster/thread/build.js';
import { decodeChunk, type Chunk } from '../../lib/matrix/chunk.js';
import { patternsIn } from '../support/chunks.js';

const job = (changes: Partial<JobState> = {}): JobState => ({
  ...{ id: 'j', home: 'j', name: '', fingerprint: '', stage: 'fitting', submittedAt: 0, seconds: {} },
  ...{ attempt: 0, seats: [], setbacks: 0, costs: [5, 1, 3], ...changes },
});
const member = (id: string, changes: Partial<Member> = {}): Member => ({
  ...{ id, role: 'calibrator', host: '', memory: 100, slots: 2, ...changes },
});
const seatsOf = (...members: string[]) => members.map((member, shard) => ({ member, shards: [shard] }));

describe('attempts', () => {
  const live = seated(job(), 0, seatsOf('a', 'b'));

  it('commit a checkpoint, and finish, only when every seat has', () => {
    const half = savedBy(live, 1, 0, 20);
    expect(half.checkpoint).toBeUndefined();
    expect(savedBy(half, 1, 1, 20).checkpoint).toEqual({ attempt: 1, step: 20 });
    expect(finishedBy(live, 1, 1, {}).stage).toBe('fitting');
    expect(finishedBy(finishedBy(live, 1, 1, {}), 1, 0, {}).stage).toBe('writing');
  });

  it('are deaf to one that is over', () => {
    for (const state of [
      vacated(live, 1),
      seated(vacated(live, 1), 1, seatsOf('c')),
      ended(live, 'cancelled'),
    ]) {
      expect(savedBy(state, 1, 0, 20)).toBe(state);
      expect(finishedBy(state, 1, 0, {})).toBe(state);
      expect(broken(state, 1, '', 1)).toBe(state);
      expect(seated(state, 0, seatsOf('d'))).toBe(state);
    }
  });

  it('fail the job after too many in a row, but not if a checkpoint comes between, or for a drain', () => {
    const again = (state: JobState) => seated(state, state.attempt, seatsOf('a'));
    const second = again(broken(live, 1, 'first', 2));
    expect(broken(second, 2, 'it died', 2).error?.message).toMatch(
      /2 times in a row; the last time, it died/,
    );
    expect(broken(savedBy(second, 2, 0, 20), 2, '', 2).stage).toBe('fitting');
    expect(vacated(second, 2).setbacks).toBe(1);
  });
});

describe('seating', () => {
  const choose = (state: JobState, others: JobState[], present: Member[], bytes = 10) => {
    const sized = (state: JobState) => ({ state, shardBytes: [bytes] });
    const seating = chooseSeats(sized(state), others.map(sized), present);
    return 'waiting' in seating ? seating.waiting : seating.seats.map(({ member }) => member).join('');
  };
  const members = (ids: string) => [...ids].map((id) => member(id));
  const busy = job({ id: 'other', seats: seatsOf('a', 'b') });

  it('uses the standing calibrators that there are, up to one for each state', () => {
    expect(choose(job(), [], members('a'))).toBe('a');
    expect(choose(job(), [], members('abcde'))).toBe('abc');
    expect(choose(job(), [], [member('a', { job: 'other' })])).toBe('no calibrator is running');
  });

  it('prefers idle ones, shares them among waiting jobs, and doubles up within slots and memory', () => {
    expect(choose(job(), [busy], members('abc'))).toBe('c');
    expect(choose(job(), [job({ id: 'other' })], members('abcd'))).toBe('ab');
    expect(choose(job(), [busy], members('ab'))).toBe('ab');
    expect(choose(job(), [busy, busy], members('ab'))).toMatch(/busy/);
    expect(choose(job(), [busy], members('ab'), 40)).toMatch(/busy/);
  });

  it('takes one launched calibrator for each index, and waits for them all', () => {
    const pods = [1, 1, 0].map((index, at) => member('xyz'[at], { job: 'j', index }));
    expect(choose(job({ calibrators: 2 }), [], pods)).toBe('zx');
    expect(choose(job({ calibrators: 2 }), [], [...pods.slice(0, 2), member('a')])).toBe(
      '1 of 2 calibrators running',
    );
  });
});

it("counts a lease in the coordinator's own beats", () => {
  const roll = new Roll('self', 1000);
  const beat = (times: number) =>
    Array.from({ length: times }, () => roll.hear(member('self', { role: 'coordinator' })));
  roll.hear(member('a'));
  roll.hear(member('b', { leaving: true }));
  beat(4);
  expect(['a', 'b', 'unheard'].map((id) => roll.absence(id))).toEqual([undefined, 'left', undefined]);
  expect(roll.present('calibrator')).toEqual([member('a')]);
  beat(1);
  expect(['a', 'unheard'].map((id) => roll.absence(id))).toEqual(['silent', 'silent']);
});

it('cuts a chunk into Arrow tables that fit, and join back exactly', () => {
  const sizes = Array.from({ length: 300 }, (_, pattern) => (pattern === 7 ? 5000 : pattern % 40));
  const start = Uint32Array.from([0, ...sizes], (_, at) => sizes.slice(0, at).reduce((a, b) => a + b, 0));
  const counting = (length: number) => Array.from({ length }, (_, at) => at);
  const [rows, items] = [counting(sizes.length), counting(start.at(-1)!)];
  const entries = { start, index: Uint32Array.from(items), value: Float64Array.from(items) };
  const chunk: Chunk = {
    ...{ household: Uint32Array.from(rows), surveyWeight: Float64Array.from(rows) },
    ...{ householdKey: Uint32Array.from(rows), wide: entries, slots: entries },
    records: { start, cell: Uint16Array.from(items), clone: Uint16Array.from(items) },
    own: { start, record: Uint16Array.from(items), row: entries.index, value: entries.value },
  };
  const slices = encodeSlices(chunk, 30_000);
  const decoded = slices.map((bytes) => decodeChunk(bytes, ''));
  expect(
    decoded.filter((_, at) => slices[at].length > 30_000).map(({ household }) => [...household]),
  ).toEqual([[7]]);
  expect(patternsIn(decoded)).toEqual(patternsIn([chunk]));
});

it('takes only loopback addresses for loopback', () => {
  expect(['127.0.0.1', '127.9.9.9', '::1', 'localhost'].filter((host) => !isLoopback(host))).toEqual([]);
  expect(
    ['0.0.0.0', '::', '', '10.0.0.1', '127.0.0.1.example', 'localhost.example'].filter(isLoopback),
  ).toEqual([]);
});
