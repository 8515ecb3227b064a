/** Every job's state, in a KV bucket, with a copy in memory that follows it. */
import { EventEmitter } from 'node:events';
import { DiscardPolicy, headers, type StoredMsg } from 'nats';
import { messageOf } from '../../common/errors.js';
import { checkFormat, type StoredFormat } from '../../common/stored.js';
import type { Logger } from '../process/log.js';
import { hasEnded, oldestFirst, STATE_FORMAT, type JobState } from '../state.js';
import { Bell, pause } from '../waiting.js';
import type { Broker } from './broker.js';
import { isLostRace, isStreamNotFound, unless } from './errors.js';

const STREAM = 'KV_steelyard-jobs';
const KEYS = '$KV.steelyard-jobs.';
const OPERATION = 'KV-Operation';
/** Each change is announced, and a lost announcement costs no more than this. */
const POLL_MS = 1000;
const CHANGED = 'steelyard.changed';

interface Entry {
  readonly revision: number;
  readonly storedAt: number;
  /** Absent for a deleted job. */
  readonly state?: JobState;
}

/**
 * Reads go to the stream's leader, by sequence. A KV watcher would be a consumer for each process, and takes
 * many seconds to notice that the server has restarted.
 */
export class JobBoard {
  private readonly entries = new Map<string, Entry>();
  private readonly events = new EventEmitter().setMaxListeners(0);
  private cursor = { created: '', seq: 0 };

  constructor(
    private readonly broker: Broker,
    private readonly log: Logger,
  ) {}

  create(replicas: number, signal: AbortSignal): Promise<void> {
    return this.broker.ensureStream(
      {
        ...{ name: STREAM, subjects: [`${KEYS}>`], num_replicas: replicas, max_msgs_per_subject: 1 },
        ...{ discard: DiscardPolicy.New, allow_rollup_hdrs: true, deny_delete: true, allow_direct: false },
      },
      signal,
    );
  }

  /** Returns once the copy is up to date, which needs a coordinator to have made the bucket, and keeps it so. */
  async follow(signal: AbortSignal): Promise<void> {
    const bell = new Bell();
    this.broker.connection.subscribe(CHANGED, { callback: bell.ring });
    while (!(await this.refresh(signal).then(() => true, unless(isStreamNotFound)))) await pause(100, signal);
    void (async () => {
      for (await bell.wait(POLL_MS, signal); !signal.aborted; await bell.wait(POLL_MS, signal)) {
        await this.refresh(signal).catch((error: unknown) => {
          if (!signal.aborted) this.log.error({ cause: messageOf(error) }, 'cannot read the jobs');
        });
      }
    })();
  }

  async refresh(signal: AbortSignal): Promise<void> {
    const { created, state } = await this.broker.persist(
      () => this.broker.manager.streams.info(STREAM),
      signal,
    );
    if (created !== this.cursor.created) {
      // A server that lost its disk counts from 1 again.
      if (state.last_seq < this.cursor.seq) this.entries.clear();
      this.cursor = { created, seq: 0 };
    }
    while (this.cursor.seq < state.last_seq) {
      const message = await this.broker.next(STREAM, `${KEYS}>`, this.cursor.seq + 1, signal);
      this.cursor.seq = Math.max(this.cursor.seq, message?.seq ?? state.last_seq);
      try {
        if (message) this.absorb(message);
      } catch (error) {
        // Another release's job must not stop this one's.
        this.log.error({ cause: messageOf(error) }, 'passed over a job that cannot be read');
      }
    }
  }

  /** Returns the way to stop listening. */
  onChange(listener: () => void): () => void {
    this.events.on('change', listener);
    return () => this.events.off('change', listener);
  }

  /** From the copy, oldest first. */
  all(): JobState[] {
    return [...this.entries.values()].flatMap(({ state }) => state ?? []).sort(oldestFirst);
  }

  active(): JobState[] {
    return this.all().filter((state) => !hasEnded(state));
  }

  peek(id: string): JobState | undefined {
    return this.entries.get(id)?.state;
  }

  async get(id: string, signal: AbortSignal): Promise<JobState | undefined> {
    return (await this.read(id, signal))?.state;
  }

  /** Returns the job of that id: this one, unless there was one already. */
  async add(state: JobState, signal: AbortSignal): Promise<JobState> {
    for (;;) {
      const found = await this.read(state.id, signal);
      if (found?.state) return found.state;
      await this.write(state.id, state, found?.revision ?? 0, signal);
    }
  }

  /**
   * Applies `change` to the latest state, again if it loses a race. It returns the same object for no change,
   * and must do so when given its own result, since an answer can be lost. Gives undefined if the job is gone.
   */
  async update(
    { id, home }: JobState,
    change: (state: JobState) => JobState,
    signal: AbortSignal,
  ): Promise<JobState | undefined> {
    for (let tries = 0; ; tries++) {
      const found = await this.read(id, signal);
      if (found?.state?.home !== home) return undefined;
      const changed = change(found.state);
      if (changed === found.state || (await this.write(id, changed, found.revision, signal))) return changed;
      await pause(Math.random() * Math.min(2 ** tries, 200), signal);
    }
  }

  async delete({ id, home }: JobState, signal: AbortSignal): Promise<void> {
    for (;;) {
      const found = await this.read(id, signal);
      if (found?.state?.home !== home) return;
      await this.write(id, undefined, found.revision, signal);
    }
  }

  /** Drops the markers of jobs deleted so long ago that every process has seen them. */
  async forgetDeleted(before: number, signal: AbortSignal): Promise<void> {
    for (const [id, { state, storedAt, revision }] of this.entries) {
      if (state || storedAt >= before) continue;
      const marker = { filter: KEYS + id, seq: revision + 1 };
      await this.broker.persist(() => this.broker.manager.streams.purge(STREAM, marker), signal);
      if (!this.peek(id)) this.entries.delete(id);
    }
  }

  private async read(id: string, signal: AbortSignal): Promise<Entry | undefined> {
    const message = await this.broker.last(STREAM, KEYS + id, signal);
    if (message) return this.absorb(message);
    if (this.entries.delete(id)) this.events.emit('change');
    return undefined;
  }

  private async write(
    id: string,
    state: JobState | undefined,
    revision: number,
    signal: AbortSignal,
  ): Promise<boolean> {
    const marks = headers();
    if (!state) marks.set(OPERATION, 'DEL');
    const value = state ? JSON.stringify({ ...STATE_FORMAT, ...state }) : '';
    const seq = await this.broker
      .store(STREAM, KEYS + id, value, signal, { headers: marks, expect: { lastSubjectSequence: revision } })
      .catch(unless(isLostRace));
    if (seq === undefined) return false;
    this.note(id, { revision: seq, storedAt: Date.now(), state });
    this.broker.announce(CHANGED);
    return true;
  }

  private absorb(message: StoredMsg): Entry {
    const id = message.subject.slice(KEYS.length);
    const state = message.header.get(OPERATION) ? undefined : message.json<JobState & StoredFormat>();
    if (state) checkFormat(STATE_FORMAT, state, `job ${id}`);
    const entry = { revision: message.seq, storedAt: message.time.getTime(), state };
    this.note(id, entry);
    return entry;
  }

  private note(id: string, entry: Entry): void {
    if (entry.revision <= (this.entries.get(id)?.revision ?? 0)) return;
    this.entries.set(id, entry);
    this.events.emit('change');
  }
}
