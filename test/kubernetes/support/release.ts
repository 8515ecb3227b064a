/** One install of Steelyard, in a namespace of its own that enforces the `restricted` level. */
import { ClusterClient } from '../../../lib/cluster/client/client.js';
import type { Job } from '../../../lib/cluster/api/generated.js';
import { CHART } from './chart.js';
import type { Cluster } from './cluster.js';
import { until } from './shell.js';

export class Release {
  client!: ClusterClient;
  /** What a command needs to reach the coordinator. */
  access!: { server: string; token: string; ca?: string };

  constructor(
    private readonly cluster: Cluster,
    readonly namespace: string,
  ) {}

  kubectl(...args: string[]) {
    return this.cluster.run(['kubectl', '-n', this.namespace, ...args]);
  }

  helm(args: string[], values?: object) {
    const command = ['helm', '-n', this.namespace, ...args, ...(values ? ['--values=-'] : [])];
    return this.cluster.run(command, { input: JSON.stringify(values ?? {}) });
  }

  async create(resource: object, ...flags: string[]) {
    const command = ['kubectl', '-n', this.namespace, 'create', '-f', '-', ...flags];
    return this.cluster.run(command, { input: JSON.stringify(resource) });
  }

  /** Resources of some kinds, or those of them that belong to a job. */
  async list(kinds: string, job?: string) {
    const selector = job ? [`--selector=steelyard/job=${job}`] : [];
    return JSON.parse(await this.kubectl('get', kinds, '-o', 'json', ...selector)).items;
  }

  async makeNamespace() {
    const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
    await this.create({ apiVersion: 'v1', kind: 'Namespace', metadata: { name: this.namespace, labels } });
  }

  async install(values: object, { chart = CHART, timeout = '5m' } = {}) {
    await this.helm(['install', 'steelyard', chart, '--wait', `--timeout=${timeout}`], values);
    await this.connect();
  }

  upgrade(values: object) {
    return this.helm(['upgrade', 'steelyard', CHART, '--wait', '--reset-values'], values);
  }

  async secrets(): Promise<Record<string, Record<string, string>>> {
    const own = (await this.list('secrets')).filter(({ type }) => !type.startsWith('helm.sh/'));
    return Object.fromEntries(own.map(({ metadata, data }) => [metadata.name, data]));
  }

  /** As the chart's notes say to. */
  async connect() {
    const secrets = await this.secrets();
    const [token, ca] = [secrets['steelyard-auth'].token, secrets['steelyard-tls']?.['ca.crt']].map(
      (encoded) => encoded && Buffer.from(encoded, 'base64').toString(),
    );
    const serverName = `steelyard.${this.namespace}.svc.cluster.local`;
    const server = await this.cluster.forward(serverName, 7420);
    this.access = { server, token, ca };
    this.client = new ClusterClient({ server, token, tls: ca ? { ca, serverName } : undefined });
  }

  /** The job, once it passes a test. It must not end first. */
  async when(id: string, passes: (job: Job) => unknown): Promise<Job> {
    let job;
    for await (job of this.client.watch(id)) if (passes(job)) return job;
    throw new Error(`the job ended before ${passes}: ${JSON.stringify(job)}`);
  }

  async leftNothing(job?: string, kinds = 'jobs,pods') {
    await until(`no ${kinds} are left`, async () => (await this.list(kinds, job)).length === 0);
  }

  async remove() {
    this.client?.close();
    await this.kubectl('delete', 'namespace', this.namespace, '--wait=false');
  }
}
