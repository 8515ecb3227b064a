/** What surrounds a coordinator, a worker or a calibrator: its connection, logs, metrics and signals. */
import { randomBytes } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { messageOf, SteelyardError } from '../../common/errors.js';
import { VERSION } from '../../common/paths.js';
import { fileFault } from '../../common/text.js';
import { availableMemory } from '../../job/size.js';
import { JobBoard } from '../nats/board.js';
import { Broker, type NatsOptions } from '../nats/broker.js';
import type { Member, Role } from '../nats/presence.js';
import { Threads } from '../thread/threads.js';
import { openLog, type Logger } from './log.js';
import { serveOps } from './ops.js';
import { reportToSupervisor } from './supervised.js';

export interface ServiceOptions {
  readonly nats: NatsOptions;
  readonly opsHost: string;
  readonly opsPort?: number;
  readonly scratch: string;
  readonly logLevel: string;
  /** How often a task, or a fit that makes no headway, is tried. */
  readonly attempts: number;
  readonly drainMs: number;
  /** The one job to serve. */
  readonly job?: string;
}

export interface Service {
  readonly self: Member;
  readonly broker: Broker;
  readonly board: JobBoard;
  readonly threads: Threads;
  readonly log: Logger;
  readonly metrics: Registry;
  readonly attempts: number;
  /** Aborted by SIGTERM: take no more work. */
  readonly draining: AbortSignal;
  /** Aborted when the time to drain has run out: drop what is in hand. */
  readonly stopping: AbortSignal;
  ready(details?: { port: number }): void;
  /** Lends an empty folder. */
  inScratch<T>(use: (folder: string) => Promise<T>): Promise<T>;
}

/** Runs `serve`, which returns once it has drained. */
export async function runService(
  role: Role,
  options: ServiceOptions,
  serve: (service: Service) => Promise<void>,
): Promise<void> {
  const log = openLog(role, options.logLevel);
  const id = `${hostname()}-${process.pid}-${randomBytes(3).toString('hex')}`;
  // Many requests wait on one signal.
  setMaxListeners(0);
  const [draining, stopping] = [new AbortController(), new AbortController()];
  let broker: Broker | undefined;
  const drain = (): void => {
    if (draining.signal.aborted) return;
    log.info('draining');
    draining.abort();
    setTimeout(() => stopping.abort(), options.drainMs).unref();
    // Without NATS, as when Ctrl-C has stopped that too, work in hand cannot be finished.
    setInterval(() => broker?.online || stopping.abort(), 500).unref();
  };
  process.on('SIGTERM', drain).on('SIGINT', drain);
  const tellSupervisor = reportToSupervisor();

  const scratch = await makeScratch(options.scratch, role);
  tellSupervisor({ kind: 'scratch', folder: scratch });
  const metrics = new Registry();

  let ready = false;
  let ops: Server | undefined;
  if (options.opsPort !== undefined) {
    collectDefaultMetrics({ register: metrics });
    const isReady = (): boolean => ready && broker?.online === true && !draining.signal.aborted;
    ops = await serveOps(options.opsHost, options.opsPort, metrics, isReady);
    log.info({ port: (ops.address() as AddressInfo).port }, 'serving health and metrics');
  }

  const threads = new Threads(role === 'worker');
  try {
    broker = await Broker.connect(options.nats, log, draining.signal);
    const closed = broker.connection.closed().then((error) => {
      if (error) throw new SteelyardError(`NATS closed the connection: ${messageOf(error)}`);
    });
    const served = serve({
      self: { id, role, host: hostname(), memory: availableMemory(), job: options.job },
      ...{ broker, board: new JobBoard(broker, log), threads, log, metrics, attempts: options.attempts },
      ...{ draining: draining.signal, stopping: stopping.signal },
      ready(details) {
        ready = true;
        log.info({ version: VERSION, member: id, job: options.job, ...details }, 'ready');
        tellSupervisor({ kind: 'ready', ...details });
      },
      async inScratch(use) {
        const folder = await mkdtemp(join(scratch, 'job-'));
        return use(folder).finally(() => rm(folder, { recursive: true, force: true, maxRetries: 3 }));
      },
    });
    await Promise.race([served, closed]);
  } catch (error) {
    // Stopped before it was ready. With --job, the caller must hear that the stage is not over.
    if (error !== draining.signal.reason || !draining.signal.aborted) throw error;
    if (options.job !== undefined) throw new TerminatedError();
  } finally {
    draining.abort();
    stopping.abort();
    await threads.close();
    await broker?.close();
    ops?.close().closeAllConnections();
    log.info('stopped');
  }
}

export class TerminatedError extends SteelyardError {
  override readonly exitCode = 143;

  constructor() {
    super("stopped before the job's stage was over");
  }
}

async function makeScratch(parent: string, role: Role): Promise<string> {
  try {
    await mkdir(parent, { recursive: true });
    const folder = await mkdtemp(join(resolve(parent), `steelyard-${role}-`));
    process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
    return folder;
  } catch (error) {
    throw fileFault(error, parent);
  }
}
