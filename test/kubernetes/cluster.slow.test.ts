/** The image and the chart, on a real control plane. The tests under `a release` share one install, in order. */
import { X509Certificate } from 'node:crypto';
import { chmodSync, cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { NATS_VERSION } from '../../lib/cluster/local/nats-binary.js';
import { VERSION } from '../../lib/common/paths.js';
import { steelyard } from '../support/cli.js';
import { scratch } from '../support/files.js';
import { exampleJob, weightBytes, type JobFolder } from '../support/jobs.js';
import { CHART } from './support/chart.js';
import { startCluster, type Cluster } from './support/cluster.js';
import { buildImage, natsImage } from './support/images.js';
import { startContainer } from './support/kubelet/container.js';
import { Release } from './support/release.js';
import { until } from './support/shell.js';
import { installControlPlane } from './support/tools.js';

/** Even a tiny job gets two workers and two calibrators. */
const SPREAD = { workers: { max: 2, tasksEach: 1 }, calibrators: { max: 2, recordsEach: 1 } };
const VALUES = {
  ...SPREAD,
  coordinator: { replicas: 1 },
  gpu: { max: 1 },
  nats: { storage: { keep: false } },
};
const VARIANTS = {
  quick: [],
  /** Lasts long enough to be caught in mid-fit. */
  long: ['fit.epochs=4000'],
  tensorflow: ['fit.backend=tensorflow'],
};
const ON_GPU = { set: ['fit.backend=tensorflow', 'fit.device=cuda'] };
const OWN_NATS = {
  apiVersion: 'v1',
  kind: 'Pod',
  metadata: { name: 'own-nats', labels: { app: 'own-nats' } },
  spec: {
    automountServiceAccountToken: false,
    securityContext: { runAsNonRoot: true, runAsUser: 1000, seccompProfile: { type: 'RuntimeDefault' } },
    containers: [
      {
        name: 'nats',
        image: `nats:${NATS_VERSION}`,
        args: ['--jetstream', '--store_dir=/data', '--auth=for-nats'],
        securityContext: { allowPrivilegeEscalation: false, capabilities: { drop: ['ALL'] } },
        volumeMounts: [{ name: 'data', mountPath: '/data' }],
      },
    ],
    volumes: [{ name: 'data', emptyDir: {} }],
  },
};
const setFlags = (sets: string[]) => sets.flatMap((set) => ['--set', set]);

let built: Awaited<ReturnType<typeof buildImage>>;
let cluster: Cluster;
let job: JobFolder;
/** The weights that `steelyard run` gives. */
const expected: Record<string, string> = {};

/** Runs a command as the image's own user, with a read-only root, no network, and the job's folder as /work. */
async function inImage(args: string[]) {
  const [uid, gid] = built.image.user.split(':').map(Number);
  const [folder, tmp] = [scratch(), scratch()];
  for (const shared of [tmp, job.folder]) chmodSync(shared, 0o777);
  const log = join(folder, 'log');
  const { ended } = await startContainer(folder, {
    ...{ image: built.image, env: built.image.env, args, log },
    ...{ user: { uid, gid }, hostname: 'test', readOnlyRoot: true, memory: 2 ** 31 },
    mounts: [
      { source: tmp, destination: '/tmp', writable: true },
      { source: job.folder, destination: '/work', writable: true },
    ],
  });
  return { ...(await ended), output: readFileSync(log, 'utf8') };
}

beforeAll(async () => {
  const fit = { records: 1500, epochs: 30, checkpoint_every: 10 };
  job = await exampleJob(['DE', 'NH', 'VT'], { clones: 4, fit });
  await Promise.all([buildImage().then((result) => (built = result)), installControlPlane()]);
  for (const [name, sets] of Object.entries(VARIANTS)) {
    const run = (file: string, out: string) => ['run', file, '--out', out, '--threads=1', ...setFlags(sets)];
    // TensorFlow's is run in the image, which spares this machine an install of its own.
    const outcome =
      name === 'tensorflow'
        ? await inImage([...built.image.entrypoint, ...run('/work/job.yaml', `/work/${name}`)])
        : await steelyard(...run(job.job, job.out(name)));
    expect(existsSync(job.out(name)), JSON.stringify(outcome)).toBe(true);
    expected[name] = weightBytes(job.out(name));
  }
  cluster = await startCluster(scratch(), {
    [`steelyard:${VERSION}`]: built.image,
    [`nats:${NATS_VERSION}`]: await natsImage(scratch()),
  });
});

afterAll(async () => {
  await cluster?.stop();
  await built?.release();
});

beforeEach(({ onTestFailed }) =>
  onTestFailed(async () => {
    console.error(cluster.logs(/_/, 1500), await cluster.run(['kubectl', 'get', 'jobs,pods', '-A']));
  }),
);

const submit = async ({ client }: Release, variant: keyof typeof VARIANTS = 'quick') =>
  (await client.submit(job.job, { set: VARIANTS[variant] })).id;

async function expectSameWeights(release: Release, id: string, variant: keyof typeof VARIANTS = 'quick') {
  await release.client.download(id, { out: job.out(id) });
  expect(weightBytes(job.out(id))).toBe(expected[variant]);
  await release.leftNothing(id);
}

/** Starts a job, and stops its first calibrator just after a checkpoint. The fit cannot end until `resume`. */
async function holdInMidFit(release: Release) {
  const id = await submit(release, 'long');
  const named = (pods, index: number) =>
    pods.find(({ spec }) => spec.hostname.endsWith(`calibrators-${index}`));
  const [held, other] = await until('there are calibrators', async () => {
    const pods = await release.list('pods', id);
    return named(pods, 0) && named(pods, 1) && [named(pods, 0), named(pods, 1)];
  });
  await release.when(id, ({ checkpoint }) => checkpoint > 0);
  await cluster.signal(held.metadata.uid, 'STOP');
  expect((await release.client.get(id)).stage).toBe('JOB_STAGE_FITTING');
  const calibratorJobs = async () =>
    (await release.list('jobs', id)).filter(({ metadata }) => metadata.name.endsWith('-calibrators'));
  return { id, other, calibratorJobs, resume: () => cluster.signal(held.metadata.uid, 'CONT') };
}

async function newRelease(namespace: string) {
  const release = new Release(cluster, namespace);
  await release.makeNamespace();
  onTestFinished(() => release.remove());
  return release;
}

describe('the image', () => {
  it('runs a job as non-root, with a read-only root', async () => {
    const { output } = await inImage(['sh', '-c', 'id -u; touch /var/tmp/file']);
    expect(output).toMatch(/^1000\n.*Read-only file system/);
    const ran = await inImage([...built.image.entrypoint, 'run', '/work/job.yaml', '--out=/work/in-image']);
    expect(ran.exitCode, ran.output).toBe(0);
    expect(weightBytes(job.out('in-image'))).toBe(expected.quick);
  });
});

describe('a release', () => {
  let release: Release;

  it('installs into a namespace that enforces `restricted`', async () => {
    release = new Release(cluster, 'main');
    await release.makeNamespace();
    const lax = { containers: [{ name: 'lax', image: 'none' }] };
    await release.install(VALUES);
    await expect(
      release.create({ apiVersion: 'v1', kind: 'Pod', metadata: { name: 'lax' }, spec: lax }),
    ).rejects.toThrow(/violates PodSecurity "restricted/);
    expect(await release.list('jobs')).toEqual([]);
  });

  it('passes helm test', async () => {
    expect(await release.helm(['test', 'steelyard'])).toMatch(/Phase:\s+Succeeded/);
  });

  it.each(['quick', 'tensorflow'] as const)('gives the bytes of `run` for the %s job', async (variant) => {
    const id = await submit(release, variant);
    await expectSameWeights(release, id, variant);
    expect((await release.client.get(id)).calibrators).toBe(2);
  });

  it('gives the same bytes after a calibrator is evicted, and does not count that as a failure', async () => {
    const { id, other, calibratorJobs, resume } = await holdInMidFit(release);
    const { name, uid } = other.metadata;
    const eviction = { apiVersion: 'policy/v1', kind: 'Eviction', metadata: { name } };
    await release.create(eviction, `--raw=/api/v1/namespaces/main/pods/${name}/eviction`);
    await until('it is replaced', async () =>
      (await release.list('pods', id)).some(
        (pod) => pod.spec.hostname === other.spec.hostname && pod.metadata.uid !== uid,
      ),
    );
    expect((await calibratorJobs())[0].status.failed).toBeUndefined();
    await resume();
    await expectSameWeights(release, id, 'long');
    expect((await release.client.get(id)).attempt).toBeGreaterThan(1);
  });

  it('gives the same bytes after the coordinator is deleted, whose successor adopts its Job', async () => {
    const { id, resume } = await holdInMidFit(release);
    await release.kubectl('delete', 'pod', '-l', 'app.kubernetes.io/component=coordinator', '--force');
    await until('its Deployment has made another', async () =>
      (await release.list('pods')).some(
        ({ metadata, status }) =>
          metadata.name.includes('coordinator') && status.containerStatuses?.[0].ready,
      ),
    );
    await resume();
    await expectSameWeights(release, id, 'long');
    // A Job made afresh would have had pods of its own.
    expect(cluster.logs(new RegExp(`${id}-calibrators`), 1).match(/^--- /gm)).toHaveLength(2);
  });

  it('gives the same bytes across an upgrade that restarts the coordinator and NATS, and keeps its secrets', async () => {
    const { id, calibratorJobs, resume } = await holdInMidFit(release);
    const standing = async () =>
      (await release.list('pods')).filter(
        ({ metadata }) => !metadata.labels['steelyard/job'] && !metadata.deletionTimestamp,
      );
    const [secrets, [before], pods] = [await release.secrets(), await calibratorJobs(), await standing()];
    await release.upgrade({ ...VALUES, logLevel: 'debug', nats: { ...VALUES.nats, syncInterval: '1s' } });
    await until('both are replaced', async () =>
      (await standing()).every(({ metadata }) => pods.every((old) => old.metadata.uid !== metadata.uid)),
    );
    expect(await release.secrets()).toEqual(secrets);
    expect(await calibratorJobs()).toMatchObject([{ metadata: { uid: before.metadata.uid } }]);
    await resume();
    await expectSameWeights(release, id, 'long');
  });

  it('signs a certificate for new names with the same authority, and will not change the number of NATS servers', async () => {
    const before = (await release.secrets())['steelyard-tls'];
    await release.upgrade({ ...VALUES, tls: { extraNames: ['steelyard.example.org'] } });
    const after = (await release.secrets())['steelyard-tls'];
    expect(after['ca.crt']).toBe(before['ca.crt']);
    expect(
      new X509Certificate(Buffer.from(after['tls.crt'], 'base64')).checkHost('steelyard.example.org'),
    ).toBeTruthy();
    await expect(release.upgrade({ nats: { replicas: 3 } })).rejects.toThrow(
      'nats.replicas cannot be changed',
    );
  });

  it('leaves no Job or Pod when a running job is cancelled', async () => {
    const { id } = await release.client.submit(job.job, { set: ['fit.epochs=1000000'] });
    await release.when(id, ({ checkpoint }) => checkpoint > 0);
    expect(await release.list('pods', id)).not.toEqual([]);
    await release.client.cancel(id);
    await release.leftNothing(id);
  });

  it('says that a job has no node with a GPU, and then that its image cannot be pulled', async () => {
    const { id } = await release.client.submit(job.job, ON_GPU);
    await release.when(id, ({ waiting }) => /unschedulable .*Insufficient nvidia.com\/gpu/.test(waiting));
    const { server, token, ca } = release.access;
    const folder = scratch({ token, ca: ca! });
    const access = [
      '--server',
      server,
      '--token-file',
      join(folder, 'token'),
      '--tls-ca',
      join(folder, 'ca'),
    ];
    const { stdout } = await steelyard('status', id, ...access, '--tls-server-name=localhost');
    expect(stdout).toMatch(/^Waiting +1 of 1 calibrator pods: unschedulable/m);

    const gpu = { 'nvidia.com/gpu': '1' };
    const patch = JSON.stringify({ status: { capacity: gpu, allocatable: gpu } });
    await release.kubectl('patch', 'node', 'node', '--subresource=status', '-p', patch);
    await release.when(id, ({ waiting }) =>
      waiting.includes(`cannot pull the image steelyard-cuda:${VERSION}`),
    );
    await release.client.cancel(id);
    await release.leftNothing(id);
  });

  it('says that a job is over quota, and goes on once it is not', async () => {
    await release.kubectl('create', 'quota', 'tight', '--hard=count/jobs.batch=0,pods=0');
    const id = await submit(release);
    await release.when(id, ({ waiting }) => /exceeded quota: tight.*count\/jobs/.test(waiting));
    await release.kubectl('patch', 'quota', 'tight', '-p', '{"spec":{"hard":{"count/jobs.batch":"9"}}}');
    await release.when(id, ({ waiting }) => /2 of 2 worker pods: over quota .*tight/.test(waiting));
    await release.kubectl('delete', 'quota', 'tight');
    await expectSameWeights(release, id);
  });

  it.each([
    ['runs out of memory', { resources: { limits: { memory: '24Mi' } } }, /out of memory: .* limit of 24Mi/],
    [
      'meets bad input',
      { env: [{ name: 'STEELYARD_ATTEMPTS', value: 'many' }] },
      /code 2: error: .*attempts/,
    ],
  ])('fails a job whose pod %s, with the cause', async (_, change, cause) => {
    const [template] = (await release.list('podtemplates')).filter(
      ({ metadata }) => metadata.name === 'steelyard-worker',
    );
    const patch = (op: string[]) => release.kubectl('patch', 'podtemplate', 'steelyard-worker', ...op);
    await patch([
      '-p',
      JSON.stringify({ template: { spec: { containers: [{ name: 'worker', ...change }] } } }),
    ]);
    onTestFinished(
      async () => void (await patch(['--type=merge', '-p', JSON.stringify({ template: template.template })])),
    );
    const id = await submit(release);
    await expect(release.client.wait(id)).rejects.toThrow(cause);
    await release.leftNothing(id);
  });

  it("refuses the coordinator's ServiceAccount whatever it does not need", async () => {
    const token = (await release.kubectl('create', 'token', 'steelyard-coordinator')).trim();
    const asCoordinator = (command: string) => release.kubectl(`--token=${token}`, ...command.split(' '));
    await asCoordinator('get jobs');
    for (const command of [
      'get secrets',
      'get secret steelyard-auth',
      'get configmaps',
      'get nodes',
      'get jobs -n default',
      'get pods -A',
      'run other --image=none',
      'delete pod steelyard-nats-0',
      'delete podtemplate steelyard-worker',
      'scale deployment/steelyard-coordinator --replicas=0',
      'create token default',
      'create rolebinding more --clusterrole=admin --serviceaccount=main:steelyard-coordinator',
    ]) {
      await expect(asCoordinator(command), command).rejects.toThrow(
        /User "system:serviceaccount:main:\S+ cannot/,
      );
    }
  });

  it('leaves nothing when it is uninstalled in mid-run', async () => {
    const { id } = await release.client.submit(job.job, { set: ['fit.epochs=1000000'] });
    await release.when(id, ({ checkpoint }) => checkpoint > 0);
    release.client.close();
    await release.helm(['uninstall', 'steelyard']);
    await release.leftNothing(
      undefined,
      'all,podtemplates,secrets,pvc,pdb,networkpolicies,roles,rolebindings',
    );
  });
});

describe('other installs', () => {
  it('carries on without one of three NATS servers, with two coordinators and standing workers', async () => {
    const release = await newRelease('three');
    await release.install({ ...SPREAD, workers: { standing: 1 }, nats: { replicas: 3 } });
    const { id, resume } = await holdInMidFit(release);
    expect(cluster.logs(/^three_.*-workers-/)).toBe('');
    await release.kubectl('scale', 'statefulset/steelyard-nats', '--replicas=2');
    await release.kubectl('delete', 'pod', 'steelyard-nats-2', '--force', '--ignore-not-found');
    await resume();
    await expectSameWeights(release, id, 'long');
  });

  it("works with the operator's NATS and token, without TLS, from a queue, on standing calibrators", async () => {
    const release = await newRelease('external');
    await release.kubectl(
      'create',
      'secret',
      'generic',
      'steelyard-auth',
      '--from-literal=token=for-analysts',
    );
    await release.kubectl('create', 'secret', 'generic', 'login', '--from-literal=token=for-nats');
    await release.create(OWN_NATS);
    await release.kubectl('expose', 'pod', 'own-nats', '--port=4222');
    await release.install({
      ...{ coordinator: { replicas: 1 }, calibrators: { standing: 1 }, jobs: { queue: 'batch' } },
      ...{ auth: { existingSecret: 'steelyard-auth' }, tls: { enabled: false } },
      nats: { external: { url: 'nats://own-nats:4222', auth: 'token', secret: 'login' } },
    });
    const id = await submit(release);
    await release.when(id, ({ waiting }) => waiting === 'the workers are in the queue batch');
    expect(await release.list('pods', id)).toEqual([]);
    // What Kueue does when it admits a Job.
    await release.kubectl('patch', 'job', `steelyard-${id}-workers`, '-p', '{"spec":{"suspend":false}}');
    await expectSameWeights(release, id);
    expect(cluster.logs(/^external_.*-calibrators-/)).toBe('');
  });

  it('works from the plain manifests in k8s/', async () => {
    const release = new Release(cluster, 'steelyard');
    onTestFinished(() => release.remove());
    await cluster.run(['sh', '-c', 'kubectl apply -k k8s && sh k8s/secrets.sh']);
    await release.kubectl('rollout', 'status', 'deployment/steelyard-coordinator', '--timeout=5m');
    const secrets = await release.secrets();
    await cluster.run(['sh', 'k8s/secrets.sh']);
    expect(await release.secrets()).toEqual(secrets);
    await release.connect();
    await expectSameWeights(release, await submit(release));
  });

  it('keeps its jobs for a later install, which adopts the Secrets from a backup', async () => {
    const release = await newRelease('restored');
    const values = { coordinator: { replicas: 1 } };
    await release.install(values);
    const id = await submit(release);
    const secrets = await release.secrets();
    const backup = await release.kubectl('get', 'secret', 'steelyard-auth', 'steelyard-tls', '-o', 'yaml');
    release.client.close();
    await release.helm(['uninstall', 'steelyard']);
    await release.leftNothing();

    await cluster.run(['kubectl', 'create', '-f', '-'], { input: backup });
    await release.install(values);
    expect(await release.secrets()).toEqual(secrets);
    await expectSameWeights(release, id);
  });

  it('fails if the chart has a mistake', async () => {
    const chart = scratch();
    cpSync(CHART, chart, { recursive: true });
    const file = join(chart, 'templates/coordinator/deployment.yaml');
    writeFileSync(
      file,
      readFileSync(file, 'utf8').replace('mountPath: /etc/steelyard/tls', 'mountPath: /etc/tls'),
    );
    const release = await newRelease('mistaken');
    await expect(release.install(VALUES, { chart, timeout: '5s' })).rejects.toThrow(/INSTALLATION FAILED/);
    await until('the coordinator fails', () =>
      cluster.logs(/^mistaken_/).includes('/etc/steelyard/tls/tls.crt'),
    );
    const [deployment] = await release.list('deployments');
    expect(deployment.status.readyReplicas).toBeUndefined();
  });
});
