/** Every call that the launcher makes to Kubernetes. The chart's Role allows these and no others. */
import {
  ApiException,
  BatchV1Api,
  CoreV1Api,
  KubeConfig,
  Observable,
  type ConfigurationOptions,
  type CoreV1Event,
  type V1Job,
  type V1Pod,
  type V1PodTemplate,
} from '@kubernetes/client-node';
import { InputError, messageOf, SteelyardError } from '../../common/errors.js';

const PATIENCE_MS = 15_000;
const [NOT_FOUND, CONFLICT] = [404, 409];

/** The client has no time limit of its own. */
const TIMED: ConfigurationOptions = {
  middlewareMergeStrategy: 'append',
  middleware: [
    {
      pre(request) {
        request.setSignal(AbortSignal.timeout(PATIENCE_MS));
        return new Observable(Promise.resolve(request));
      },
      post: (response) => new Observable(Promise.resolve(response)),
    },
  ],
};

export class KubernetesApi {
  private readonly core: CoreV1Api;
  private readonly batch: BatchV1Api;
  private readonly namespace: string;

  /** Uses the pod's own service account, and never looks for a kubeconfig. */
  constructor() {
    const config = new KubeConfig();
    config.loadFromCluster();
    const namespace = config.getContextObject(config.getCurrentContext())?.namespace;
    if (!namespace || !process.env.KUBERNETES_SERVICE_HOST) {
      throw new InputError("--kubernetes works only in a pod that has its service account's token");
    }
    this.namespace = namespace;
    this.core = config.makeApiClient(CoreV1Api);
    this.batch = config.makeApiClient(BatchV1Api);
  }

  template(name: string): Promise<V1PodTemplate> {
    return this.core.readNamespacedPodTemplate({ namespace: this.namespace, name }, TIMED).catch(explain);
  }

  async jobs(labelSelector: string): Promise<V1Job[]> {
    const request = { namespace: this.namespace, labelSelector };
    return (await this.batch.listNamespacedJob(request, TIMED).catch(explain)).items;
  }

  /** Does nothing if another coordinator was first. */
  async create(body: V1Job): Promise<void> {
    await this.batch.createNamespacedJob({ namespace: this.namespace, body }, TIMED).catch(unless(CONFLICT));
  }

  async delete({ metadata: { name = '', uid } = {} }: V1Job): Promise<void> {
    // By default the pods would be left running. This way the Job goes only after they have.
    const body = { propagationPolicy: 'Foreground', preconditions: { uid } };
    await this.batch
      .deleteNamespacedJob({ namespace: this.namespace, name, body }, TIMED)
      .catch(unless(NOT_FOUND, CONFLICT));
  }

  async podsOf({ metadata }: V1Job): Promise<V1Pod[]> {
    const labelSelector = `batch.kubernetes.io/controller-uid=${metadata?.uid}`;
    const request = { namespace: this.namespace, labelSelector };
    return (await this.core.listNamespacedPod(request, TIMED).catch(explain)).items;
  }

  async eventsOf({ metadata }: V1Job): Promise<CoreV1Event[]> {
    const request = { namespace: this.namespace, fieldSelector: `involvedObject.uid=${metadata?.uid}` };
    return (await this.core.listNamespacedEvent(request, TIMED).catch(explain)).items;
  }
}

function unless(...codes: number[]): (error: unknown) => void {
  return (error) => {
    if (!(error instanceof ApiException && codes.includes(error.code))) explain(error);
  };
}

/** The client's own message is the whole response, headers and all. */
function explain(cause: unknown): never {
  if (!(cause instanceof ApiException)) {
    throw new SteelyardError(`cannot reach Kubernetes: ${messageOf(cause)}`, { cause });
  }
  throw new SteelyardError(`Kubernetes answered ${cause.code}: ${statusMessage(String(cause.body))}`, {
    cause,
  });
}

function statusMessage(body: string): string {
  try {
    return (JSON.parse(body) as { message?: string }).message ?? body;
  } catch {
    // A proxy on the way may answer in plain text.
    return body.slice(0, 200);
  }
}
