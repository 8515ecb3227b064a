/** The stores and the exchange, on a real nats-server. */
import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import type { Context } from '../../lib/cluster/coordinator/context.js';
import { sweep } from '../../lib/cluster/coordinator/tidying.js';
import { MESSAGE_BYTES } from '../../lib/cluster/nats/broker.js';
import { NatsExchange } from '../../lib/cluster/nats/exchange.js';
import { Home } from '../../lib/cluster/nats/home.js';
import { Objects } from '../../lib/cluster/nats/objects.js';
import type { JobState } from '../../lib/cluster/state.js';
import { sha256 } from '../../lib/common/hash.js';
import { sumInOrder } from '../../lib/fit/team.js';
import type { Plan } from '../../lib/matrix/plan.js';
import { NEVER, Rig } from './rig.js';

const rig = new Rig();
beforeAll(async () => {
  await rig.startNats();
  await rig.board.create(1, NEVER);
});
const restartNats = () => rig.killNats().then(() => rig.startNats());

const stateOf = (digit: string): JobState => ({
  ...{ id: digit.repeat(16), home: `${digit.repeat(16)}-00`, name: '', fingerprint: '', stage: 'fitting' },
  ...{ submittedAt: 0, seconds: {}, attempt: 0, seats: [], setbacks: 0 },
});

describe('objects', () => {
  let objects: Objects;
  const content = randomBytes(2.5 * MESSAGE_BYTES);
  beforeAll(async () => {
    objects = new Objects(rig.broker, 'things');
    await rig.broker.addStream(objects.config(1), NEVER);
  });

  it("are written once, in the format that NATS's own client reads", async () => {
    await objects.put('a/b?', [content], NEVER);
    await objects.put('a/b?', [Buffer.from('later')], NEVER);
    const store = await rig.broker.js.views.os('things');
    expect(sha256((await store.getBlob('a/b?'))!)).toBe(sha256(content));
    expect(await objects.names(NEVER)).toEqual(['a/b?']);
    expect(await rig.broker.subjects(objects.stream, '>', NEVER)).toHaveLength(2);
  });

  it('go on being written across a restart of the server', async () => {
    let restarted;
    function* pieces() {
      yield content;
      restarted = restartNats();
      yield content;
    }
    await objects.put('twice', pieces(), NEVER);
    await restarted;
    expect(sha256(await objects.get('twice', NEVER))).toBe(sha256(Buffer.concat([content, content])));
  });

  it('are refused when a part is gone', async () => {
    await objects.put('harmed', [content], NEVER);
    const filter = `$O.things.C.${(await objects.info('harmed', NEVER))!.nuid}`;
    await rig.broker.manager.streams.purge(objects.stream, { filter, keep: 2 });
    await expect(objects.get('harmed', NEVER)).rejects.toThrow('harmed is damaged');
  });

  it('say so when there is no room', async () => {
    const small = new Objects(rig.broker, 'small');
    await rig.broker.addStream({ ...small.config(1), max_bytes: MESSAGE_BYTES }, NEVER);
    await expect(small.put('big', [content], NEVER)).rejects.toThrow('NATS cannot store more');
  });
});

it('loses none of many changes made to a job at once, and is a KV bucket to other clients', async () => {
  const state = await rig.board.add(stateOf('a'), NEVER);
  const keys = Array.from({ length: 20 }, (_, key) => String(key));
  await Promise.all(
    keys.map((key) =>
      rig.board.update(state, (now) => ({ ...now, seconds: { ...now.seconds, [key]: 1 } }), NEVER),
    ),
  );
  const bucket = await rig.broker.js.views.kv('steelyard-jobs', { bindOnly: true, allow_direct: false });
  const stored = (await bucket.get(state.id))!.json<JobState>();
  expect(Object.keys(stored.seconds)).toEqual(keys);

  await bucket.put(state.id, JSON.stringify({ ...stored, version: 2 }));
  await expect(rig.board.get(state.id, NEVER)).rejects.toThrow('upgrade Steelyard');
  await bucket.delete(state.id);
  expect(await rig.board.get(state.id, NEVER)).toBeUndefined();
});

it('sweeps away the streams of a submission that never finished, once they are old', async () => {
  const [kept, orphan] = [await rig.board.add(stateOf('b'), NEVER), stateOf('c')];
  for (const { home } of [kept, orphan]) await new Home(rig.broker, home).create(1, 1000, NEVER);
  const context = {
    broker: rig.broker,
    board: rig.board,
    options: { keepMs: 1 },
    draining: NEVER,
  } as Context;
  await sweep(context);
  expect(await rig.streamsOf(orphan.id)).toHaveLength(3);
  await sweep(context, Date.now() + 2 * 3_600_000);
  expect(await rig.streamsOf(orphan.id)).toEqual([]);
  expect(await rig.streamsOf(kept.id)).toHaveLength(3);
});

it('carries a slice that is larger than a message', async () => {
  const home = new Home(rig.broker, stateOf('d').home);
  await home.create(1, 1000, NEVER);
  const slices = [randomBytes(10), randomBytes(1.5 * MESSAGE_BYTES)];
  await home.chunks.publish({ shard: 0, batch: 0 }, { slices, patterns: 2, records: 2 }, NEVER);
  const read = await home.chunks.read({ regions: [{ batches: 1 }] } as Plan, 0, NEVER);
  expect(read.map(sha256)).toEqual(slices.map(sha256));
});

it('sums in order of shard, whatever the length, across a restart, and deaf to another attempt', async () => {
  const over = new AbortController();
  onTestFinished(() => over.abort());
  const seats = [[1, 4], [0, 2, 5], [3]].map((shards) => ({ member: '', shards }));
  const join = (attempt: number, seat: number) =>
    new NatsExchange(rig.broker, { home: 'h', attempt, seats }, seat, over.signal);
  const exchanges = seats.map((_, seat) => join(2, seat));
  join(1, 2)
    .sum(new Map([[3, Float64Array.of(1e300)]]))
    .catch(() => undefined);

  for (const length of [1, 0, 300_000, 7]) {
    const vector = (shard: number) =>
      Float64Array.from({ length }, (_, i) => Math.sin(i + shard) * 10 ** (3 * shard));
    const partsOf = (shards: number[]) => new Map(shards.map((shard) => [shard, vector(shard)]));
    const summing = Promise.all(exchanges.map((exchange, seat) => exchange.sum(partsOf(seats[seat].shards))));
    if (length > 1) await restartNats();
    const expected = Buffer.from(sumInOrder(partsOf([0, 1, 2, 3, 4, 5]), 6).buffer);
    for (const sum of await summing) expect(expected.equals(Buffer.from(sum.buffer))).toBe(true);
  }
});
