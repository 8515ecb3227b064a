/** Which processes are alive. Each announces itself a few times a second, and coordinators keep a roll. */
import type { Progress } from '../../job/progress.js';
import type { Broker } from './broker.js';

const SUBJECT = 'steelyard.presence';
const BEAT_MS = 250;
/** Anyone alive is heard within this many beats. */
const RECENT_BEATS = 4;

export type Role = 'coordinator' | 'worker' | 'calibrator';

export interface Member {
  /** New each time that a process starts. */
  readonly id: string;
  readonly role: Role;
  readonly host: string;
  readonly memory: number;
  /** The one job that it serves, and which of that job's calibrators it is. */
  readonly job?: string;
  readonly index?: number;
  /** How many jobs a calibrator fits at once. */
  readonly slots?: number;
  /** The TensorFlow devices that a calibrator has. */
  readonly devices?: readonly string[];
  /** By job, from the calibrator that owns its first shard. */
  readonly progress?: Readonly<Record<string, Progress>>;
  readonly leaving?: boolean;
}

/** Returns the way to leave, which spares the others waiting for the lease to run out. */
export function announcePresence(broker: Broker, describe: () => Member): () => void {
  const beat = (): void => broker.announce(SUBJECT, JSON.stringify(describe()));
  const timer = setInterval(beat, BEAT_MS);
  beat();
  return () => {
    clearInterval(timer);
    broker.announce(SUBJECT, JSON.stringify({ ...describe(), leaving: true }));
  };
}

/**
 * Time here is counted in the coordinator's own beats, as they come back from NATS. So it stands still while
 * NATS is away or the coordinator is paused, when the silence of others means nothing, and no clocks need agree.
 */
export class Roll {
  private readonly heard = new Map<string, { member: Member; at: number }>();
  private readonly leaseBeats: number;
  private beats = 0;

  constructor(
    private readonly self: string,
    leaseMs: number,
  ) {
    this.leaseBeats = Math.ceil(leaseMs / BEAT_MS);
  }

  listen(broker: Broker): void {
    broker.connection.subscribe(SUBJECT, {
      callback: (error, message) => error ?? this.hear(message.json()),
    });
  }

  hear(member: Member): void {
    if (member.id === this.self) {
      this.beats++;
      for (const [id, { at }] of this.heard) if (this.beats - at > this.leaseBeats) this.heard.delete(id);
    }
    this.heard.set(member.id, { member, at: this.beats });
  }

  /** Whether everyone has had time to be heard. */
  get complete(): boolean {
    return this.beats > 2;
  }

  /** Those that can be given work, in a stable order. */
  present(role: Role): Member[] {
    return [...this.heard.values()]
      .filter(({ member, at }) => member.role === role && !member.leaving && this.beats - at <= RECENT_BEATS)
      .map(({ member }) => member)
      .sort((a, b) => a.id.localeCompare(b.id));
  }

  member(id: string): Member | undefined {
    return this.heard.get(id)?.member;
  }

  /** Why a process's work should go to another, if it should. */
  absence(id: string): 'left' | 'silent' | undefined {
    const member = this.member(id);
    if (member) return member.leaving ? 'left' : undefined;
    return this.beats > this.leaseBeats ? 'silent' : undefined;
  }
}
