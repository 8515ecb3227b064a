/** One job's work queue. */
import { AckPolicy, nanos, RetentionPolicy } from 'nats';
import type { Task } from '../../matrix/plan.js';
import { mapFew } from '../waiting.js';
import type { Broker } from './broker.js';
import { isTransient, unless } from './errors.js';

const CONSUMER = 'workers';
const STILL_WORKING_MS = 250;
const ACK = { working: '+WPI', done: '+ACK', again: `-NAK {"delay":${nanos(250)}}` };

/** A task that is this worker's until it is settled, or the worker falls silent for a lease. */
export interface TakenTask {
  readonly task: Task;
  /** Counts from 1, over all workers. */
  readonly delivery: number;
  /** A lost acknowledgement only has the task run again. */
  settle(outcome: 'done' | 'again'): void;
}

export class TaskQueue {
  readonly stream: string;
  private readonly subject: string;

  constructor(
    private readonly broker: Broker,
    home: string,
  ) {
    this.stream = `steelyard-tasks-${home}`;
    this.subject = `steelyard.tasks.${home}`;
  }

  async create(replicas: number, leaseMs: number, signal: AbortSignal): Promise<void> {
    const { broker, stream } = this;
    await broker.addStream(
      {
        name: stream,
        subjects: [this.subject],
        retention: RetentionPolicy.Workqueue,
        num_replicas: replicas,
      },
      signal,
    );
    // Deliveries are not capped here: the server would drop the task in silence, where a worker fails the job.
    const consumer = { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ack_wait: nanos(leaseMs) };
    await broker.persist(() => broker.manager.consumers.add(stream, consumer), signal);
  }

  /** How many tasks are waiting or in hand, and how many there have ever been. */
  async size(signal: AbortSignal): Promise<{ open: number; ever: number }> {
    const { state } = await this.broker.persist(() => this.broker.manager.streams.info(this.stream), signal);
    return { open: state.messages, ever: state.last_seq };
  }

  /** A task that is added twice in one `round`, as by two coordinators, is queued once. */
  async add(tasks: readonly Task[], round: number, signal: AbortSignal): Promise<void> {
    await mapFew(tasks, (task) =>
      this.broker.store(this.stream, this.subject, JSON.stringify(task), signal, {
        msgID: `${round}.${task.shard}.${task.batch}`,
      }),
    );
  }

  /** Returns at once if there is none, which the package's own pulls cannot, so a worker can try another job. */
  async take(signal: AbortSignal): Promise<TakenTask | undefined> {
    const { broker } = this;
    const pull = `$JS.API.CONSUMER.MSG.NEXT.${this.stream}.${CONSUMER}`;
    const reply = await broker.persist(
      () =>
        broker.connection
          .request(pull, '{"batch":1,"no_wait":true}', { noMux: true, timeout: 5000 })
          // The queue may be gone with its job, so this is never repeated.
          .catch(unless(isTransient)),
      signal,
    );
    if (!reply?.reply) return undefined;
    const answer = (word: string): void => void (broker.online && reply.respond(word));
    const timer = setInterval(answer, STILL_WORKING_MS, ACK.working);
    return {
      task: reply.json<Task>(),
      delivery: deliveryCount(reply.reply),
      settle(outcome) {
        clearInterval(timer);
        answer(ACK[outcome]);
      },
    };
  }
}

/** It is in the subject for acknowledgements, whose longer form has a domain and an account before it. */
function deliveryCount(subject: string): number {
  const tokens = subject.split('.');
  return Number(tokens[tokens.length === 9 ? 4 : 6]);
}
