/**
 * One job's matrix, as a stream of Arrow tables. Each subject keeps one message and a task always gives the same
 * bytes, so running a task twice changes nothing.
 */
import { sha256 } from '../../common/hash.js';
import { regionName, type Plan, type Task } from '../../matrix/plan.js';
import { mapFew } from '../waiting.js';
import type { Broker } from './broker.js';
import { inMessages, joinBytes, LostDataError } from './objects.js';

export interface ChunkSize {
  readonly patterns: number;
  readonly records: number;
}

/** A task's chunk, cut by rows into Arrow tables that each fit in a message, unless a single row does not. */
export interface SlicedChunk extends ChunkSize {
  readonly slices: readonly Uint8Array[];
}

/** It is stored after a task's slices, and vouches for them. */
interface Receipt extends ChunkSize {
  readonly slices: readonly { readonly sha256: string; readonly messages: number }[];
}

export class ChunkStream {
  readonly stream: string;
  private readonly prefix: string;

  constructor(
    private readonly broker: Broker,
    home: string,
  ) {
    this.stream = `steelyard-chunks-${home}`;
    this.prefix = `steelyard.chunks.${home}`;
  }

  create(replicas: number, signal: AbortSignal): Promise<void> {
    const config = { num_replicas: replicas, max_msgs_per_subject: 1, allow_direct: true };
    return this.broker.addStream({ name: this.stream, subjects: [`${this.prefix}.>`], ...config }, signal);
  }

  /** Each message waits for the server to store the one before, so a slow server slows the workers. */
  async publish(task: Task, { slices, ...size }: SlicedChunk, signal: AbortSignal): Promise<void> {
    const listed = [];
    for (const [slice, bytes] of slices.entries()) {
      let messages = 0;
      for (const piece of inMessages(bytes))
        await this.broker.store(this.stream, this.sliceSubject(task, slice, messages++), piece, signal);
      listed.push({ sha256: sha256(bytes), messages });
    }
    const receipt: Receipt = { ...size, slices: listed };
    await this.broker.store(this.stream, this.receiptSubject(task), JSON.stringify(receipt), signal);
  }

  /** Those of `tasks` that are not done. */
  async missing(tasks: readonly Task[], signal: AbortSignal): Promise<Task[]> {
    const done = new Set(await this.broker.subjects(this.stream, `${this.prefix}.done.>`, signal));
    return tasks.filter((task) => !done.has(this.receiptSubject(task)));
  }

  async receipt(plan: Plan, task: Task, signal: AbortSignal): Promise<Receipt> {
    const message = await this.broker.last(this.stream, this.receiptSubject(task), signal);
    if (!message) throw lost(plan, task, 'missing');
    return message.json<Receipt>();
  }

  /** Every slice of a shard, in order. */
  async read(plan: Plan, shard: number, signal: AbortSignal): Promise<Uint8Array[]> {
    const tasks = Array.from({ length: plan.regions[shard].batches }, (_, batch) => ({ shard, batch }));
    const readTask = async (task: Task): Promise<Uint8Array[]> => {
      const slices: Uint8Array[] = [];
      for (const [slice, listed] of (await this.receipt(plan, task, signal)).slices.entries()) {
        const pieces: Uint8Array[] = [];
        for (let piece = 0; piece < listed.messages; piece++) {
          const message = await this.broker.read(
            this.stream,
            this.sliceSubject(task, slice, piece),
            1,
            signal,
          );
          if (!message) throw lost(plan, task, 'missing');
          pieces.push(message.data);
        }
        slices.push(joinBytes(pieces));
        if (sha256(slices[slice]) !== listed.sha256) throw lost(plan, task, 'damaged');
      }
      return slices;
    };
    return (await mapFew(tasks, readTask, 3)).flat();
  }

  private sliceSubject({ shard, batch }: Task, slice: number, piece: number): string {
    return `${this.prefix}.data.${shard}.${batch}.${slice}.${piece}`;
  }

  private receiptSubject({ shard, batch }: Task): string {
    return `${this.prefix}.done.${shard}.${batch}`;
  }
}

export function taskName(plan: Plan, { shard, batch }: Task): string {
  return `batch ${batch + 1} of ${regionName(plan.regions[shard])}`;
}

function lost(plan: Plan, task: Task, how: string): LostDataError {
  return new LostDataError(`the chunk for ${taskName(plan, task)} is ${how} in NATS; submit the job again`);
}
