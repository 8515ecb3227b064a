/** A small job, many times over on a local cluster, with processes killed and paused at seeded random moments. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stringify } from 'yaml';
import { ClusterClient } from '../lib/cluster/client/client.js';
import { codeOf, messageOf } from '../lib/common/errors.js';
import { formatDuration } from '../lib/common/format.js';
import { sha256File } from '../lib/common/hash.js';
import { keyFor, keyWith, uniform } from '../lib/common/random.js';
import { runJob } from '../lib/job/local/run.js';
import { median } from '../lib/publish/summary.js';
import { takeHouseholds } from '../lib/survey/households.js';
import { readSurvey } from '../lib/survey/read.js';
import { saveSurvey } from '../lib/survey/store.js';
import { startCluster } from '../test/cluster/processes.js';
import { EXAMPLE_JOB, WORK, type Benchmark } from './bench.js';

const RUNS = Number(process.env.FAULT_RUNS ?? 50);
const SEED = Number(process.env.FAULT_SEED ?? 1);
const FLAGS = ['--workers', '2', '--calibrators', '2', '--lease', '2'];
/** Longer than the lease. */
const PAUSE_MS = 3000;
/** A job that takes longer than this is counted as lost. */
const GIVE_UP_MS = 300_000;

const VICTIMS = ['worker-0', 'worker-1', 'calibrator-0', 'calibrator-1', 'coordinator', 'nats-server'];
const STEPS = ['submit', 'build', 'load', 'select', 'select', 'refit', 'write', 'download'];

/** One household in twenty, in every state, against a few national and state targets. */
async function smallJob(): Promise<string> {
  const example = dirname(EXAMPLE_JOB);
  const { survey } = await readSurvey(join(example, 'survey'));
  const households = Uint32Array.from(survey.household.ids.keys()).filter((row) => row % 20 === 0);
  await saveSurvey(takeHouseholds(survey, households).survey, join(WORK, 'survey'));
  const [header, ...rows] = readFileSync(join(example, 'targets.csv'), 'utf8').split('\n');
  const kept = rows.filter((row) => /^(\w+,US|(snap|household_count),\w\w),/.test(row));
  writeFileSync(join(WORK, 'targets.csv'), [header, ...kept].join('\n'));
  const fit = { records: 1500, epochs: 80, checkpoint_every: 10 };
  const job = join(WORK, 'faults.yaml');
  writeFileSync(job, stringify({ survey: 'survey', targets: 'targets.csv', year: 2024, clones: 8, fit }));
  return job;
}

function signal(pid: number | undefined, name: NodeJS.Signals): void {
  try {
    if (pid !== undefined) process.kill(pid, name);
  } catch (error) {
    // An earlier fault has just ended it.
    if (codeOf(error) !== 'ESRCH') throw error;
  }
}

export const benchmark: Benchmark = async () => {
  const job = await smallJob();
  const out = join(WORK, 'faults-run');
  await runJob(job, { out });
  const expected = await sha256File(join(out, 'weights.csv'));
  const dir = join(WORK, 'faults-cluster');
  let cluster = await startCluster(dir, FLAGS);
  const { server } = cluster;
  const dealt = new Map<string, number>();

  async function strike(random: () => number): Promise<string> {
    const victim = VICTIMS[Math.floor(random() * VICTIMS.length)];
    const pid = cluster.children().get(victim);
    const kind = random();
    const who = victim.replace(/-\d$/, '');
    if (kind < 0.1) {
      cluster.child.kill('SIGKILL');
      await cluster.done;
      cluster = await startCluster(dir, [...FLAGS, '--port', server.split(':')[1]]);
      return 'kill -9 of the whole cluster';
    }
    if (kind < 0.7) return (signal(pid, 'SIGKILL'), `kill -9 of a ${who}`);
    if (kind < 0.8) return (signal(pid, 'SIGTERM'), `SIGTERM to a ${who}`);
    signal(pid, 'SIGSTOP');
    await sleep(PAUSE_MS);
    signal(pid, 'SIGCONT');
    return `pause of a ${who}`;
  }

  const tally = { same: 0, different: 0, lost: 0 };
  const seconds: number[] = [];
  try {
    for (let run = 0; run < RUNS; run++) {
      let draws = 0;
      const random = (): number => uniform(keyWith(keyFor(SEED, 'faults'), run), draws++);
      const due = Array.from({ length: 1 + Math.floor(random() * 3) }, () =>
        Math.floor(random() * STEPS.length),
      );
      const story: string[] = [];
      let striking = Promise.resolve();
      /** Deals each fault that is due by this step. */
      const reach = (step: string): void => {
        for (const at of due.filter((at) => at <= STEPS.lastIndexOf(step))) {
          due.splice(due.indexOf(at), 1);
          striking = striking.then(async () => {
            await sleep(random() * 300);
            const fault = await strike(random);
            dealt.set(fault, (dealt.get(fault) ?? 0) + 1);
            story.push(`${fault} (${step})`);
          });
        }
      };

      const began = performance.now();
      const client = new ClusterClient({ server, signal: AbortSignal.timeout(GIVE_UP_MS) });
      let outcome: keyof typeof tally;
      try {
        await client.list().next();
        rmSync(out, { recursive: true, force: true });
        reach('submit');
        await client.run(job, {
          out,
          onChange: ({ progress, endedAt }) => reach(endedAt ? 'download' : (progress?.step ?? '')),
        });
        outcome = (await sha256File(join(out, 'weights.csv'))) === expected ? 'same' : 'different';
      } catch (error) {
        outcome = 'lost';
        console.error(`${messageOf(error)}\n${cluster.output.stderr.split('\n').slice(-60).join('\n')}`);
      }
      seconds.push((performance.now() - began) / 1000);
      await striking;
      // The next client must find a coordinator at its first try.
      if (outcome !== 'lost') await client.list().next();
      client.close();
      tally[outcome]++;
      console.error(
        `Run ${run + 1}: ${outcome} in ${formatDuration(seconds[run])}, after ${story.join(', ')}`,
      );
    }
  } finally {
    await cluster.stop();
  }

  if (tally.same < RUNS) process.exitCode = 1;
  const faults = [...dealt].sort(([a], [b]) => a.localeCompare(b));
  return [
    {
      title: `Runs with random faults, seed ${SEED}`,
      columns: ['Runs', 'Faults', 'Same bytes as `run`', 'Different', 'Lost', 'Median time', 'Longest'],
      rows: [
        [
          ...[RUNS, faults.reduce((sum, [, count]) => sum + count, 0)].map(String),
          ...[tally.same, tally.different, tally.lost].map(String),
          ...[median(Float64Array.from(seconds)), Math.max(...seconds)].map(formatDuration),
        ],
      ],
    },
    { title: 'The faults', columns: ['Fault', 'Times'], rows: faults.map((row) => row.map(String)) },
  ];
};
