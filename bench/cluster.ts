/** The example on a local cluster against `run` on the same cores, and what an epoch's exchange costs. */
import { once, setMaxListeners } from 'node:events';
import { mkdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { ensureNatsServer } from '../lib/cluster/local/nats-binary.js';
import { NatsServer } from '../lib/cluster/local/nats-server.js';
import { Broker } from '../lib/cluster/nats/broker.js';
import { NatsExchange } from '../lib/cluster/nats/exchange.js';
import { openLog } from '../lib/cluster/process/log.js';
import { total } from '../lib/common/arrays.js';
import { formatBytes, formatDuration, formatPercent } from '../lib/common/format.js';
import { sha256File } from '../lib/common/hash.js';
import { assignShards } from '../lib/fit/owners.js';
import { districtsOf } from '../lib/geography/districts.js';
import { STATES } from '../lib/geography/states.js';
import type { Run } from '../lib/publish/run.js';
import { readRun } from '../lib/publish/run-folder.js';
import { startCluster, type LogLine } from '../test/cluster/processes.js';
import { EXAMPLE_JOB, formatRatio, timeSteelyard, WORK, type Benchmark, type Table } from './bench.js';

const CORES = Math.min(availableParallelism(), 8);
const STEPS = ['read', 'build', 'load', 'select', 'refit', 'write'];
/** What the projection adds for a real network: a request and its answer make four trips between machines. */
const NETWORK_MS = 1;
const ROUNDS = 300;

const milliseconds = (ms: number): string => `${Number(ms.toPrecision(2))} ms`;

export const benchmark: Benchmark = async () => {
  const [alone, together] = [join(WORK, 'alone'), join(WORK, 'together')];
  const ran = await timeSteelyard('run', EXAMPLE_JOB, '--out', alone, '--threads', String(CORES));
  const cluster = await startCluster(join(WORK, 'cluster'), [`--workers=${CORES}`, `--calibrators=${CORES}`]);
  const submit = ['submit', EXAMPLE_JOB, '--server', cluster.server, '--wait', '--out', together];
  const submitted = await timeSteelyard(...submit).finally(() => cluster.stop());
  const [expected, found] = await Promise.all(
    [alone, together].map((out) => sha256File(join(out, 'weights.csv'))),
  );
  if (found !== expected) throw new Error('the cluster and run gave different weights');

  const [local, clustered] = [await readRun(alone), await readRun(together)];
  const row = (name: string, seconds: number, { record }: Run): string[] => [
    ...[name, formatDuration(seconds), formatRatio(seconds / ran.seconds)],
    ...STEPS.map((step) => formatDuration(record.seconds[step] ?? 0)),
  ];
  return [
    {
      title: `The example on a cluster of ${CORES} workers and ${CORES} calibrators`,
      columns: ['Command', 'Time', 'Against `run`', ...STEPS],
      rows: [row('`run`', ran.seconds, local), row('`submit --wait`', submitted.seconds, clustered)],
    },
    waits(cluster.log().filter(({ msg }) => msg === 'fitted')),
    await projection(local),
  ];
};

function waits(seats: readonly LogLine[]): Table {
  return {
    title: "That fit's exchanges, with the wait for slower calibrators",
    columns: ['Calibrator', 'Exchanges', 'Bytes to and from the first', 'Waiting', 'Mean wait'],
    rows: seats
      .toSorted((a, b) => Number(a.seat) - Number(b.seat))
      .map(({ seat, exchanges, bytes, seconds }) => [
        ...[String(seat), String(exchanges), formatBytes(Number(bytes)), formatDuration(Number(seconds))],
        milliseconds((1000 * Number(seconds)) / Number(exchanges)),
      ]),
  };
}

/** The exchange is timed for real, with every seat in this process. The work is shared out on paper. */
async function projection({ targets, record }: Run): Promise<Table> {
  // Each national target, the loss, and the number of open gates.
  const length = targets.filter(({ area }) => area.level === 'national').length + 2;
  const costs = STATES.map((state) => districtsOf(state).length);
  const largestShare = (shares: number[][]): number =>
    Math.max(...shares.map((shards) => total(shards.map((shard) => costs[shard])))) / total(costs);
  const { epochs } = record.solve as { epochs: number };
  const wholeEpochMs = (1000 * record.seconds.select) / epochs / largestShare(assignShards(costs, CORES));

  const rows = await withBroker(async (broker, signal) => {
    const measured = [];
    for (const pods of [2, 8, 50]) {
      const shares = assignShards(costs, pods);
      const seats = shares.map((shards) => ({ member: '', shards }));
      const state = { home: 'bench', attempt: pods, seats };
      const exchanges = seats.map((_, seat) => new NatsExchange(broker, state, seat, signal));
      const began = performance.now();
      await Promise.all(
        exchanges.map(async (exchange, seat) => {
          const parts = new Map(shares[seat].map((shard) => [shard, new Float64Array(length)]));
          for (let round = 0; round < ROUNDS; round++) await exchange.sum(parts);
        }),
      );
      const exchangeMs = (performance.now() - began) / ROUNDS;
      const epochMs = wholeEpochMs * largestShare(shares) + exchangeMs + NETWORK_MS;
      measured.push([
        ...[String(pods), formatBytes(total(exchanges.map(({ bytes }) => bytes)) / ROUNDS)],
        ...[milliseconds(exchangeMs), milliseconds(epochMs)],
        ...[formatPercent((exchangeMs + NETWORK_MS) / epochMs), formatRatio(wholeEpochMs / epochMs)],
      ]);
    }
    return measured;
  });
  return {
    title: `An epoch's exchange on loopback, and a projection to one core for each pod with ${NETWORK_MS} ms of network`,
    columns: [
      'Pods',
      'Bytes',
      'Time',
      'Projected epoch',
      'Projected share in exchange',
      'Projected speed-up',
    ],
    rows,
  };
}

async function withBroker<T>(use: (broker: Broker, signal: AbortSignal) => Promise<T>): Promise<T> {
  const folder = join(WORK, 'nats');
  mkdirSync(folder);
  const nats = new NatsServer(await ensureNatsServer(), folder);
  const server = await nats.start();
  const over = new AbortController();
  setMaxListeners(0, over.signal);
  try {
    await nats.ready(server, over.signal);
    const options = { servers: [nats.url], token: nats.token };
    const broker = await Broker.connect(options, openLog('bench', 'error'), over.signal);
    return await use(broker, over.signal).finally(() => broker.close());
  } finally {
    server.kill();
    await once(server, 'exit');
  }
}
