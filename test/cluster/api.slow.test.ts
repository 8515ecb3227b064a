/** The API's calls, statuses and limits. */
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer, type AddressInfo } from 'node:net';
import { join, relative } from 'node:path';
import { Readable } from 'node:stream';
import { status } from '@grpc/grpc-js';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { Connection, statusOf } from '../../lib/cluster/client/connection.js';
import { gatherJob } from '../../lib/cluster/client/gather.js';
import { InputError } from '../../lib/common/errors.js';
import { sha256 } from '../../lib/common/hash.js';
import { runJob } from '../../lib/job/local/run.js';
import { scratch } from '../support/files.js';
import { contentsOf, coupledJob, ENDLESS, reference, TINY, tinyJob } from './jobs.js';
import { until } from './processes.js';
import { NEVER, Rig } from './rig.js';

let rig: Rig;
let raw: Connection;
beforeAll(async () => {
  rig = await Rig.start(1, 1, {
    STEELYARD_MAX_UPLOAD: '2',
    STEELYARD_MAX_JOBS: '2',
    STEELYARD_OPS_PORT: '0',
  });
  raw = new Connection({ server: rig.server });
});
beforeEach(() => rig.showLogsOnFailure());
afterAll(() => raw.close());

const failure = (promise: Promise<unknown>) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const codeOf = async (promise: Promise<unknown>) => statusOf(await failure(promise));
const upload = (hash: string, ...pieces: Uint8Array[]) =>
  raw.upload(() => Readable.from(pieces.map((data) => ({ sha256: hash, size: 0, data }))));

describe('submitting', () => {
  it('sends only what the cluster lacks, and of a survey only its tables', async () => {
    const { job, folder } = tinyJob({ 'survey/notes.txt': 'private' });
    const client = rig.client();
    const sent: string[] = [];
    const onUpload = (file: string) => sent.push(relative(folder, file));
    await client.wait((await client.submit(job, { onUpload })).id);
    expect(sent.splice(0).sort()).toEqual(Object.keys(TINY).sort());
    writeFileSync(join(folder, 'targets.csv'), TINY['targets.csv'].replace('1200', '1300'));
    await client.wait((await client.submit(job, { onUpload })).id);
    expect(sent).toEqual(['targets.csv']);
  });

  it('gives one job for one key, and refuses the key to another', async () => {
    const { job } = tinyJob();
    const client = rig.client();
    const [first, second] = await Promise.all([0, 1].map(() => client.submit(job, { key: 'k' })));
    expect(second.id).toBe(first.id);
    await client.wait(first.id);
    expect((await client.submit(job, { key: 'k' })).stage).toBe('JOB_STAGE_SUCCEEDED');
    expect(await codeOf(client.submit(job, { key: 'k', set: ['seed=1'] }))).toBe(status.ALREADY_EXISTS);
    await until(async () => (await rig.streamsOf(first.id)).length === 1);

    await client.delete(first.id);
    expect(await rig.streamsOf(first.id)).toEqual([]);
    expect(await codeOf(client.get(first.id))).toBe(status.NOT_FOUND);
    await client.wait((await client.submit(job, { key: 'k', set: ['seed=1'] })).id);
  });

  it("takes paths that leave the job's folder, and records them as run does", async () => {
    const other = scratch({ ...TINY, 'survey/tax_units.csv': 'tax_unit_id\n1\n' });
    const { job, out, folder } = tinyJob();
    const warnings: string[] = [];
    for (const [at, paths] of [
      [relative(folder, join(other, 'survey')), join(other, 'targets.csv')],
      [`${other}/./survey/`, relative(folder, join(other, 'targets.csv'))],
    ].entries()) {
      const set = [`survey=${paths[0]}`, `targets=${paths[1]}`];
      const typed = relative('.', job);
      await runJob(typed, { out: out(`run-${at}`), set });
      await rig
        .client()
        .run(typed, { out: out(`cluster-${at}`), set, onWarning: (text) => warnings.push(text) });
      expect(contentsOf(out(`cluster-${at}`))).toEqual(contentsOf(out(`run-${at}`)));
    }
    expect(warnings).toEqual([0, 1].map(() => expect.stringContaining('if tax_units.csv is that table')));
  });

  it('sends the other files that a job names, and brings back its export', async () => {
    const { job, out } = tinyJob(
      {
        'targets.csv': `${TINY['targets.csv']}person_count,US,5\n`,
        'rules/config.yaml': 'exclude:\n  - { variable: person_count }\n',
      },
      { target_config: 'rules/config.yaml', export: { areas: ['US'], format: 'csv' } },
    );
    const { record, targets } = await rig.client().run(job, { out: out() });
    await runJob(job, { out: out('run') });
    expect(targets).toHaveLength(1);
    expect(record.gates).toMatchObject([{ passed: true }]);
    expect(Object.keys(contentsOf(out())).sort()).toEqual(Object.keys(contentsOf(out('run'))).sort());
  });

  it.each([
    ['an unknown variable', { 'targets.csv': 'variable,area,value\nwagez,US,1\n' }, {}],
    ['a negative weight', { 'survey/household.csv': 'household_id,household_weight\na,1\nb,-1\nc,1\n' }, {}],
    ['an empty file', { 'targets.csv': '' }, {}],
    ['two person tables', { 'survey/person.tsv': 'person_id\n' }, {}],
    ['a misspelt key', {}, { clonez: 3 }],
    ['a missing file', {}, { targets: 'elsewhere.csv' }],
    ['a folder for a file', {}, { targets: 'survey' }],
    ['a folder with no tables', {}, { survey: '.' }],
    ['too large a budget', {}, { fit: { records: 99 } }],
  ])("refuses %s in run's words", async (_, files, keys) => {
    const { job, out } = tinyJob(files, keys);
    const typed = relative('.', job);
    const { message } = await failure(runJob(typed, { out: out() }));
    const error = await failure(rig.client().run(typed, { out: out() }));
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toBe(message);
    expect([out(), `${out()}.partial`].filter(existsSync)).toEqual([]);
  });

  it('lets a job name only what was uploaded with it', async () => {
    const { job, folder } = tinyJob();
    await rig.client().wait((await rig.client().submit(job)).id);
    const request = { ...(await gatherJob(job, [])), sets: [], name: '', idempotencyKey: '' };
    const onServer = join(folder, 'targets.csv');
    for (const path of [onServer, `${'../'.repeat(20)}${onServer}`, '../tree.yaml', `file://${onServer}`]) {
      const error = await failure(raw.call('SubmitJob', { ...request, sets: [`targets=${path}`] }));
      expect(error.message).toContain('this was not uploaded with the job');
    }
    const [file] = request.files;
    for (const path of [join(folder, 'written'), '../written', 'a//b', '', file.path, `${file.path}/below`]) {
      const files = [...request.files, { ...file, path }];
      expect(await codeOf(raw.call('SubmitJob', { ...request, files })), path).toBe(status.INVALID_ARGUMENT);
    }
    expect(await codeOf(raw.call('SubmitJob', { ...request, folder: '..' }))).toBe(status.INVALID_ARGUMENT);
    const files = [{ ...file, sha256: sha256('never sent') }];
    expect(await codeOf(raw.call('SubmitJob', { ...request, files }))).toBe(status.FAILED_PRECONDITION);
  });

  it('keeps no upload that is wrong or too large', async () => {
    const hash = sha256('right');
    const mib = new Uint8Array(2 ** 20);
    expect(await codeOf(upload(hash, Buffer.from('wrong')))).toBe(status.INVALID_ARGUMENT);
    expect(await codeOf(upload('x', Buffer.from('right')))).toBe(status.INVALID_ARGUMENT);
    expect(await codeOf(upload(hash, ...new Array(20).fill(mib)))).toBe(status.RESOURCE_EXHAUSTED);
    expect(await codeOf(upload(hash, new Uint8Array(5 * 2 ** 20)))).toBe(status.RESOURCE_EXHAUSTED);
    expect(await raw.call('FindMissingFiles', { sha256: [hash] })).toEqual({ sha256: [hash] });
    const { job } = tinyJob({ 'targets.csv': 'x'.repeat(3 * 2 ** 20) });
    await expect(rig.client().submit(job)).rejects.toThrow(/targets.csv: .* limit of 2 MiB/);
  });
});

describe('jobs', () => {
  it('are limited in number, and cannot be deleted or downloaded until they end', async () => {
    const { job } = await coupledJob({ epochs: 1 });
    const client = rig.client();
    const ids = [];
    for (let n = 0; n < 2; n++) ids.push((await client.submit(job, { set: ENDLESS })).id);
    const [id] = ids;
    expect(await codeOf(client.submit(job))).toBe(status.RESOURCE_EXHAUSTED);
    expect(await codeOf(client.delete(id))).toBe(status.FAILED_PRECONDITION);
    expect(await codeOf(raw.call('ListResults', { id }))).toBe(status.FAILED_PRECONDITION);
    const waited = failure(client.wait(id));
    for (const each of [...ids, id]) expect((await client.cancel(each)).stage).toBe('JOB_STAGE_CANCELLED');
    expect((await waited).message).toBe(`job ${id} was cancelled`);
    for (const bad of ['', '>', 'f'.repeat(16)])
      expect(await codeOf(client.wait(bad))).toBe(status.NOT_FOUND);
  });

  it('are listed newest first, in pages that a new job does not shift', async () => {
    const client = rig.client();
    const add = async () => (await client.wait((await client.submit(tinyJob().job)).id)).id;
    const newest = [await add(), await add(), await add()].reverse();
    const { jobs } = await raw.call('ListJobs', { pageSize: 0, pageToken: '' });
    expect(jobs.slice(0, 3).map(({ id }) => id)).toEqual(newest);
    let page = await raw.call('ListJobs', { pageSize: 2, pageToken: '' });
    const paged = [...page.jobs];
    await add();
    while (page.nextPageToken) {
      page = await raw.call('ListJobs', { pageSize: 2, pageToken: page.nextPageToken });
      paged.push(...page.jobs);
    }
    expect(paged).toEqual(jobs);
    expect(await codeOf(raw.call('ListJobs', { pageSize: 2, pageToken: 'x' }))).toBe(status.INVALID_ARGUMENT);
  });

  it('can be watched and downloaded through a connection that keeps dropping', async () => {
    const rows = Array.from({ length: 40_000 }, (_, h) => `household-${h}-${'x'.repeat(12)}`);
    const job = await reference(
      tinyJob({
        'survey/household.csv': `household_id,household_weight\n${rows.map((id) => `${id},1\n`).join('')}`,
        'survey/person.csv': `person_id,person_household_id,employment_income\n${rows.map((id, p) => `${p},${id},1\n`).join('')}`,
      }),
    );
    const { id } = await rig.client().submit(job.job);
    let drops = 0;
    const relay = createServer((near) => {
      const far = connect(Number(rig.server.split(':')[1]), '127.0.0.1');
      const drop = () => [near, far].forEach((socket) => socket.destroy());
      for (const socket of [near, far]) socket.on('error', drop).on('close', drop);
      near.pipe(far).pipe(near);
      // The first is cut while watching. No later one lasts for the whole of weights.csv.
      far.on('data', () => far.bytesRead > (drops === 0 ? 200 : 1.3e6) && (drops++, drop()));
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    const client = rig.client({ server: `127.0.0.1:${(relay.address() as AddressInfo).port}` });
    await client.download(id, { out: job.out() }).finally(() => relay.close());
    job.check(job.out());
    expect(readFileSync(join(job.out(), 'weights.csv')).length).toBeGreaterThan(1.3e6);
    expect(drops).toBeGreaterThan(2);
  });
});

describe('operations', () => {
  const fetchOps = async (role: 'coordinator' | 'worker' | 'calibrator', path: string) => {
    const { port } = await rig.all(role)[0].logged('serving health and metrics');
    return fetch(`http://127.0.0.1:${port}${path}`);
  };

  it('has metrics, and logs with job ids', async () => {
    const { id } = await rig.client().wait((await rig.client().submit(tinyJob().job)).id);
    for (const [role, metric] of [
      ['coordinator', /^steelyard_jobs\{stage="succeeded"\} [1-9]/m],
      ['worker', /^steelyard_tasks_total\{outcome="done"\} [1-9]/m],
      ['calibrator', /^steelyard_exchanges_total [1-9]/m],
    ] as const) {
      expect(await (await fetchOps(role, '/metrics')).text()).toMatch(metric);
    }
    await until(() =>
      rig
        .all('calibrator')[0]
        .log()
        .some(({ job, msg }) => job === id && msg === 'fitted'),
    );
  });

  it('is alive but not ready while NATS is away', async () => {
    const statuses = async () =>
      (await Promise.all(['/healthz', '/readyz'].map((path) => fetchOps('coordinator', path)))).map(
        (r) => r.status,
      );
    await rig.killNats();
    await until(async () => (await statuses()).join() === '200,503');
    expect(await codeOf(rig.client({ patienceSeconds: 0 }).get('f'.repeat(16)))).toBe(status.UNAVAILABLE);
    await rig.startNats();
    await until(async () => (await statuses()).join() === '200,200');
  });

  it('removes ended jobs and their streams after --keep', async () => {
    const { id } = await rig.client().wait((await rig.client().submit(tinyJob().job)).id);
    await rig.add('coordinator', ['--keep', '0.0002']);
    await until(async () => !(await rig.board.get(id, NEVER)) && (await rig.streamsOf(id)).length === 0, 50);
  });
});
