/** What a coordinator's parts share. None of it matters once the process is gone. */
import type { Launcher } from '../launcher.js';
import type { Roll } from '../nats/presence.js';
import type { Service } from '../process/service.js';
import type { Turns } from '../waiting.js';
import type { Notes } from './notes.js';
import type { Tokens } from './tokens.js';
import type { Uploads } from './uploads.js';

export interface CoordinatorOptions {
  readonly host: string;
  readonly port: number;
  readonly tokens: readonly string[];
  /** Contents, not the names of files. */
  readonly tls?: { readonly cert: string; readonly key: string };
  readonly replicas: number;
  readonly leaseMs: number;
  readonly keepMs: number;
  readonly maxJobs: number;
  readonly maxUploadBytes: number;
}

export interface Context extends Service {
  readonly options: CoordinatorOptions;
  readonly launcher: Launcher;
  readonly tokens: Tokens;
  readonly roll: Roll;
  readonly uploads: Uploads;
  readonly notes: Notes;
  /** Each of these takes a thread, and may hold a whole survey, so only a few run at once. */
  readonly turns: Readonly<Record<'prepare' | 'write' | 'household', Turns>>;
}
