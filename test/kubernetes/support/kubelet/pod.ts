/** The life of one Pod. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  ApiException,
  PatchStrategy,
  setHeaderOptions,
  type CoreV1Api,
  type V1ContainerState,
  type V1ContainerStateTerminated,
  type V1Pod,
} from '@kubernetes/client-node';
import { bytesOf } from '../../../../lib/cluster/kubernetes/quantity.js';
import { startContainer, type ContainerSettings, type Image } from './container.js';
import { processOf, Waiting } from './environment.js';
import { makePodNetwork, resolverFile } from './network.js';
import { isReady } from './probes.js';
import type { Directory } from './services.js';
import { mountsOf } from './volumes.js';

export interface Host extends Directory {
  api: CoreV1Api;
  folder: string;
  images: Record<string, Image>;
}

/** The Pod has gone, or another has its name. */
const unlessGone = (error: { code?: number; body?: string }) => {
  if (error.code !== 404 && error.code !== 409 && !error.body?.includes('metadata.uid')) throw error;
};

export class RunningPod {
  readonly ended: Promise<void>;
  private readonly where: { name: string; namespace: string };
  private readonly folder: string;
  private readonly log: string;
  /** When a Pod that is being deleted runs out of grace. */
  private killAt?: number;
  private network!: Awaited<ReturnType<typeof makePodNetwork>>;
  private restartCount = 0;

  constructor(
    private readonly host: Host,
    private readonly pod: V1Pod,
  ) {
    const { name, namespace, uid } = pod.metadata as Record<string, string>;
    const { containers, initContainers } = pod.spec!;
    if (containers.length > 1 || initContainers || containers[0].envFrom || containers[0].lifecycle) {
      throw new Error(`${name} needs more than the stand-in can do`);
    }
    this.where = { name, namespace };
    this.folder = join(host.folder, 'pods', uid);
    this.log = join(host.folder, 'logs', `${namespace}_${name}.log`);
    mkdirSync(this.folder, { recursive: true });
    this.ended = this.live();
  }

  stop(graceSeconds: number): Promise<void> {
    this.killAt = Math.min(this.killAt ?? Infinity, Date.now() + graceSeconds * 1000);
    return this.ended;
  }

  async remove(graceSeconds: number): Promise<void> {
    await this.stop(graceSeconds);
    const body = { gracePeriodSeconds: 0, preconditions: { uid: this.pod.metadata!.uid } };
    await this.host.api.deleteNamespacedPod({ ...this.where, body }).catch(unlessGone);
  }

  private async live(): Promise<void> {
    this.network = await makePodNetwork();
    let terminated: V1ContainerStateTerminated = { exitCode: 137, reason: 'ContainerStatusUnknown' };
    while (this.killAt === undefined) {
      try {
        terminated = await this.runOnce(await this.settings());
        if (this.killAt !== undefined || this.pod.spec!.restartPolicy === 'Never') break;
        this.restartCount++;
        throw new Waiting('CrashLoopBackOff', `exited with ${terminated.exitCode}`);
      } catch (error) {
        // The API refuses a token, say, in a namespace that is being deleted.
        if (!(error instanceof Waiting || error instanceof ApiException)) throw error;
        const reason = error instanceof Waiting ? error.reason : 'ContainerCreating';
        const waiting = { reason, message: error.message };
        await this.report(this.restartCount > 0 ? 'Running' : 'Pending', { waiting });
        await sleep(1000);
      }
    }
    await this.report(terminated.exitCode === 0 ? 'Succeeded' : 'Failed', { terminated });
    await this.network.remove();
  }

  private async settings(): Promise<ContainerSettings> {
    const { host, pod, folder } = this;
    const [container] = pod.spec!.containers;
    const image = host.images[container.image!];
    if (!image) throw new Waiting('ImagePullBackOff', `Back-off pulling image "${container.image}"`);
    const security = { ...pod.spec!.securityContext, ...container.securityContext };
    const [imageUser, imageGroup = 0] = image.user.split(':').map(Number);
    const uid = security.runAsUser ?? imageUser;
    if (security.runAsNonRoot && !uid) {
      throw new Waiting(
        'CreateContainerConfigError',
        'container has runAsNonRoot and image will run as root',
      );
    }
    const hostname = pod.spec!.hostname ?? this.where.name;
    const files = {
      'resolv.conf': resolverFile(this.where.namespace),
      hosts: `127.0.0.1 localhost\n${this.network.address} ${hostname}\n`,
    };
    const mounts = await mountsOf(host.api, pod, folder);
    for (const [name, content] of Object.entries(files)) {
      writeFileSync(join(folder, name), content);
      mounts.push({ source: join(folder, name), destination: `/etc/${name}`, writable: false });
    }
    const memory = container.resources?.limits?.memory;
    return {
      ...(await processOf(host.api, pod, image, host.services())),
      ...{ image, hostname, mounts, log: this.log, network: this.network.path },
      user: { uid, gid: security.runAsGroup ?? imageGroup, additionalGids: [security.fsGroup ?? []].flat() },
      readOnlyRoot: security.readOnlyRootFilesystem ?? false,
      memory: memory ? bytesOf(memory) : undefined,
    };
  }

  private async runOnce(settings: ContainerSettings): Promise<V1ContainerStateTerminated> {
    const container = await startContainer(this.folder, settings);
    const running = { startedAt: new Date() };
    let [ready, asked, end] = [false, false, undefined as Awaited<typeof container.ended> | undefined];
    await this.report('Running', { running });
    while (!end) {
      if (this.killAt !== undefined) {
        asked ||= await container.signal('TERM');
        if (Date.now() >= this.killAt) await container.signal('KILL');
      } else if (ready !== (await isReady(this.pod, this.network.address, ready))) {
        await this.report('Running', { running }, (ready = !ready));
      }
      end = await Promise.race([container.ended, sleep(ready ? 1000 : 300, undefined)]);
    }
    const { exitCode, outOfMemory } = end;
    const fromLog = this.pod.spec!.containers[0].terminationMessagePolicy === 'FallbackToLogsOnError';
    return {
      ...{ exitCode, ...running, finishedAt: new Date() },
      reason: outOfMemory ? 'OOMKilled' : exitCode === 0 ? 'Completed' : 'Error',
      message: fromLog && exitCode !== 0 ? readFileSync(this.log, 'utf8').slice(-2048) : undefined,
    };
  }

  private async report(phase: string, state: V1ContainerState, ready = false): Promise<void> {
    const [{ name, image }] = this.pod.spec!.containers;
    const status = {
      ...{ phase, podIP: this.network.address },
      conditions: [{ type: 'Ready', status: ready ? 'True' : 'False', lastTransitionTime: new Date() }],
      containerStatuses: [{ name, image, imageID: '', ready, state, restartCount: this.restartCount }],
    };
    await this.host.api
      .patchNamespacedPodStatus(
        { ...this.where, body: { metadata: { uid: this.pod.metadata!.uid }, status } },
        setHeaderOptions('Content-Type', PatchStrategy.StrategicMergePatch),
      )
      .catch(unlessGone);
  }
}
