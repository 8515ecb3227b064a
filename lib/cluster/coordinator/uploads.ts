/** Uploaded files, named by their content. NATS removes them by age, since a job needs them only to be prepared. */
import type { Broker } from '../nats/broker.js';
import { Objects } from '../nats/objects.js';

const HOUR_MS = 3_600_000;

export class Uploads {
  readonly objects: Objects;
  private readonly offeredMs: number;

  constructor(
    private readonly broker: Broker,
    keepMs: number,
  ) {
    this.objects = new Objects(broker, 'steelyard-uploads');
    this.offeredMs = Math.max(keepMs, HOUR_MS);
  }

  /** A file lasts a while after it is last offered, so it cannot go between being found and being used. */
  create(replicas: number, signal: AbortSignal): Promise<void> {
    return this.broker.ensureStream(this.objects.config(replicas, this.offeredMs + 2 * HOUR_MS), signal);
  }

  async has(sha256: string, signal: AbortSignal): Promise<boolean> {
    const info = await this.objects.info(sha256, signal);
    return info !== undefined && Date.now() - Date.parse(info.mtime) < this.offeredMs;
  }

  async put(sha256: string, content: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<number> {
    const stale = (await this.objects.info(sha256, signal)) && !(await this.has(sha256, signal));
    if (stale) await this.objects.remove(sha256, signal);
    return this.objects.put(sha256, content, signal);
  }
}
