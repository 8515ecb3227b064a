import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { jobName } from '../../lib/cluster/kubernetes/names.js';
import { NATS_VERSION } from '../../lib/cluster/local/nats-binary.js';
import { CHART, helm, PLAIN_MANIFESTS, plainManifests, render } from './support/chart.js';
import { STATE } from './support/launched.js';

const OWN_SECRETS = { auth: { existingSecret: 'mine' }, tls: { existingSecret: 'my-tls' } };
const EXTERNAL = {
  url: 'tls://a.example:4443,tls://b.example',
  ...{ auth: 'creds', secret: 'login', caSecret: 'authority', clientCertSecret: 'client' },
};
const EVERYTHING = {
  nats: { replicas: 3 },
  gpu: { max: 4, runtimeClassName: 'nvidia', nodeSelector: { gpu: 'l4' } },
  workers: { standing: 1 },
  calibrators: { standing: 1 },
  serviceMonitor: { enabled: true, labels: { release: 'prometheus' } },
};

const named = (resources, kind: string, name: string) =>
  resources.find((each) => each.kind === kind && each.metadata.name === name);
const podsIn = (resources) =>
  resources
    .map((each) => (each.kind === 'Pod' ? each : (each.template ?? each.spec?.template)))
    .filter(Boolean);
const roleOf = (pod) => pod.metadata.labels['app.kubernetes.io/component'];
const rolesMatching = (resources, { matchLabels }) => {
  const matches = (pod) => Object.entries(matchLabels).every(([key, is]) => pod.metadata.labels[key] === is);
  return [...new Set(podsIn(resources).filter(matches).map(roleOf))].sort();
};

describe('the chart', () => {
  it.each([
    ['its defaults', {}],
    ['everything on', EVERYTHING],
    ['an external NATS', { nats: { external: EXTERNAL } }],
    [
      'everything off',
      { tls: { enabled: false }, networkPolicy: { enabled: false }, identity: { runAsUser: null } },
    ],
  ])('passes helm lint --strict with %s', async (_, values) => {
    const { code, stdout } = await helm(['lint', '--strict', CHART], values);
    expect(code, stdout).toBe(0);
  });

  it.each([
    ['worker', { worker: { max: 2 } }],
    ['/workers/max', { workers: { max: 0 } }],
    ['/nats/replicas', { nats: { replicas: 2 } }],
    ['/nats/storage/size', { nats: { storage: { size: '20GB' } } }],
    ['/nats/external/url', { nats: { external: { url: 'nats://me:secret@host' } } }],
    ['/nats/external/secret', { nats: { external: { url: 'nats://host', auth: 'token' } } }],
    ['/identity/runAsUser', { identity: { runAsUser: 0 } }],
    ['/gpu/resources/limits/memory', { gpu: { resources: { limits: { memory: 'lots' } } } }],
    ['/tls/enabled', { tls: { enabled: 'false' } }],
  ])('refuses a bad %s', async (place, values) => {
    await expect(render(values)).rejects.toThrow(new RegExp(`schema[^]*${place}`));
  });

  it('is what k8s/ holds (if not, run `npm run manifests`)', async () => {
    expect(readFileSync(PLAIN_MANIFESTS, 'utf8')).toBe(await plainManifests());
  });

  it('runs the NATS that the tests do', async () => {
    const { spec } = named(await render(OWN_SECRETS), 'StatefulSet', 'steelyard-nats');
    expect(spec.template.spec.containers[0].image).toBe(`nats:${NATS_VERSION}`);
  });

  it('gives an API token to the coordinator alone, and nothing private to the pods that compute', async () => {
    const pods = podsIn(await render(EVERYTHING));
    expect(pods.filter(({ spec }) => spec.automountServiceAccountToken !== false).map(roleOf)).toEqual([
      'coordinator',
    ]);
    const computing = pods.filter((pod) => ['worker', 'calibrator'].includes(roleOf(pod)));
    expect(computing).toHaveLength(5);
    expect(JSON.stringify(computing)).not.toMatch(/tls\.key|STEELYARD_TOKEN/);
    expect(JSON.stringify(pods)).not.toContain('ca.key');
  });

  it('puts only the GPU template on GPU nodes', async () => {
    const resources = await render(EVERYTHING);
    expect(named(resources, 'PodTemplate', 'steelyard-calibrator-gpu').template.spec).toMatchObject({
      runtimeClassName: 'nvidia',
      nodeSelector: { gpu: 'l4' },
      tolerations: [{ key: 'nvidia.com/gpu' }],
      containers: [
        {
          image: expect.stringMatching(/^steelyard-cuda:/),
          resources: { limits: { 'nvidia.com/gpu': '1' } },
        },
      ],
    });
    expect(podsIn(resources).filter((pod) => JSON.stringify(pod).includes('nvidia'))).toHaveLength(1);
  });

  it("makes no Secret when it is given the operator's", async () => {
    const resources = await render(OWN_SECRETS);
    expect(resources.filter(({ kind }) => kind === 'Secret')).toEqual([]);
    expect(JSON.stringify(resources)).not.toMatch(/steelyard-(auth|tls)/);
  });

  it('leaves out its own NATS for an external one, whose files and ports the pods get', async () => {
    const resources = await render({ ...OWN_SECRETS, nats: { external: EXTERNAL } });
    expect(JSON.stringify(resources)).not.toContain('steelyard-nats');
    const { containers, volumes } = named(resources, 'PodTemplate', 'steelyard-worker').template.spec;
    const mounted = volumes[1].projected.sources.flatMap(({ secret }) =>
      secret.items.map(({ path }) => path),
    );
    const read = containers[0].env.flatMap(
      ({ value }) => /^\/etc\/steelyard\/nats\/(.*)/.exec(value)?.[1] ?? [],
    );
    expect([read, mounted]).toEqual(Array(2).fill(['creds', 'ca.crt', 'tls.crt', 'tls.key']));
    expect(named(resources, 'NetworkPolicy', 'steelyard-worker').spec.egress[1]).toEqual({
      ports: [{ port: 4443 }, { port: 4222 }],
    });
  });

  it('has network policies that select the pods they mean to', async () => {
    const resources = await render({ ...EVERYTHING, networkPolicy: { clients: [], monitors: [] } });
    const policy = (role: string) => named(resources, 'NetworkPolicy', `steelyard-${role}`).spec;
    const admitted = (role: string) =>
      policy(role).ingress?.map(({ from, ports }) => [
        ports[0].port,
        ...rolesMatching(resources, from[0].podSelector),
      ]);
    for (const role of ['coordinator', 'worker', 'calibrator', 'nats']) {
      expect(rolesMatching(resources, policy(role).podSelector)).toEqual([role]);
    }
    expect(admitted('coordinator')).toEqual([[7420, 'test']]);
    expect(admitted('worker')).toBeUndefined();
    expect(admitted('nats')).toEqual([
      [4222, 'calibrator', 'coordinator', 'nats', 'test', 'worker'],
      [6222, 'nats'],
    ]);
    expect(rolesMatching(resources, policy('calibrator').egress[1].to[0].podSelector)).toEqual(['nats']);
  });

  it('points the ServiceMonitor at the metrics of every process', async () => {
    const resources = await render(EVERYTHING);
    const { metadata, spec } = named(resources, 'ServiceMonitor', 'steelyard');
    const service = named(resources, 'Service', 'steelyard-metrics');
    expect(metadata.labels.release).toBe('prometheus');
    expect(service.metadata.labels).toMatchObject(spec.selector.matchLabels);
    expect(service.spec.ports[0].name).toBe(spec.endpoints[0].port);
    expect(rolesMatching(resources, { matchLabels: service.spec.selector })).toEqual(
      expect.arrayContaining(['calibrator', 'coordinator', 'worker']),
    );
  });

  it("keeps long names apart, and short enough for a pod's host name", async () => {
    const names = [];
    for (const last of 'ab') {
      const resources = await render(OWN_SECRETS, 'x'.repeat(52) + last);
      names.push(resources.find(({ kind }) => kind === 'Service').metadata.name);
    }
    expect(names[0]).not.toBe(names[1]);
    expect(`${jobName(names[0], STATE, 'calibrator')}-499`.length).toBeLessThanOrEqual(63);
  });
});
