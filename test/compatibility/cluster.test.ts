/** A cluster's folder as a release left it, with a job named after each stage, under today's `steelyard cluster`. */
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ClusterClient, type ClusterJob } from '../../lib/index.js';
import { startCluster } from '../cluster/processes.js';
import { readRows } from '../support/jobs.js';
import { samplesOf } from './archive.js';
import { expectSameMatrix, unpack } from './unpack.js';

/** The samples' jobs must not expire, and the processes that had them must soon be given up. */
const FLAGS = ['--workers', '1', '--calibrators', '1', '--keep', '1000000', '--lease', '3'];

describe.each(samplesOf('cluster'))('%s', (sample) => {
  const at = unpack(sample);
  const jobs = new Map<string, ClusterJob>();
  let cluster: Awaited<ReturnType<typeof startCluster>>;
  let client: ClusterClient;

  beforeAll(async () => {
    cluster = await startCluster(at('cluster'), FLAGS);
    client = new ClusterClient({ server: cluster.server });
    for await (const job of client.list()) jobs.set(job.name, job);
  });
  afterAll(async () => {
    client?.close();
    await cluster?.stop();
  });

  it('lists every job', () => {
    expect([...jobs.keys()]).toEqual(['cancelled', 'building', 'fitting', 'writing', 'succeeded']);
    expect(jobs.get('cancelled')!.stage).toBe('JOB_STAGE_CANCELLED');
  });

  it('gives the run of the job that had succeeded', async () => {
    await client.download(jobs.get('succeeded')!.id, { out: at('kept') });
    expect(await readRows(at('kept'), 'diagnostics.csv')).toEqual(
      await readRows(at('expected'), 'diagnostics.csv'),
    );
  });

  it.each(['writing', 'fitting', 'building'])('finishes the job that was %s', async (name) => {
    await client.download(jobs.get(name)!.id, { out: at(name) });
    await expectSameMatrix(at(name), at('expected'));
  });

  it('took up the fit at its checkpoint, and did not repeat the one that had ended', () => {
    const starts = (name: string) =>
      cluster
        .log()
        .flatMap(({ msg, job, from }) =>
          msg === 'fitting' && job === jobs.get(name)!.id ? [from ?? 0] : [],
        );
    expect(starts('writing')).toEqual([]);
    expect(starts('fitting')[0]).toBeGreaterThan(0);
  });

  it('still answers POST /us/calculate', async () => {
    const people = { you: { age: { 2024: 30 }, employment_income: { 2024: 30_000 } } };
    const household = {
      people,
      tax_units: { own: { members: ['you'], adjusted_gross_income: { 2024: null } } },
    };
    const response = await fetch(`http://${cluster.server}/us/calculate`, {
      method: 'POST',
      body: JSON.stringify({ household }),
    });
    expect(await response.json()).toMatchObject({
      ...{ status: 'ok', message: null },
      result: { tax_units: { own: { adjusted_gross_income: { 2024: 30_000 } } } },
    });
  });
});
