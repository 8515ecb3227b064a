/** A coordinator: serves the API, and moves jobs along. Any number can run side by side. */
import { Gauge } from 'prom-client';
import type { Launcher } from '../launcher.js';
import { announcePresence, Roll } from '../nats/presence.js';
import { checkExposure, isLoopback } from '../process/address.js';
import type { Service } from '../process/service.js';
import { STAGES } from '../state.js';
import { Turns } from '../waiting.js';
import type { Context, CoordinatorOptions } from './context.js';
import { Notes } from './notes.js';
import { Reconciler } from './reconciler.js';
import { serveApi } from './server.js';
import { standingLauncher } from './standing.js';
import { Tokens } from './tokens.js';
import { Uploads } from './uploads.js';

export interface CoordinatorHooks {
  /** Default: leave jobs to standing workers and calibrators. */
  readonly launcher?: Launcher;
  readonly onListening: (port: number) => void;
}

export async function runCoordinator(
  service: Service,
  options: CoordinatorOptions,
  { launcher, onListening }: CoordinatorHooks,
): Promise<void> {
  checkExposure(options);
  const { broker, board, self, log, draining } = service;
  if (!isLoopback(options.host) && !options.tls)
    log.warn('without TLS, tokens and data cross the network in the clear');
  const roll = new Roll(self.id, options.leaseMs);
  const context: Context = {
    ...{ ...service, options, roll, launcher: launcher ?? standingLauncher(roll) },
    tokens: new Tokens(options.tokens),
    uploads: new Uploads(broker, options.keepMs),
    notes: new Notes(),
    turns: { prepare: new Turns(2), write: new Turns(2), household: new Turns(1) },
  };
  roll.listen(broker);
  const leave = announcePresence(broker, () => self);
  try {
    await board.create(options.replicas, draining);
    await context.uploads.create(options.replicas, draining);
    await board.follow(service.stopping);
    addGauges(context);
    const { port, closed } = await serveApi(context);
    onListening(port);
    service.ready({ port });
    await Promise.all([new Reconciler(context).run(), closed]);
  } finally {
    leave();
  }
}

function addGauges({ board, roll, metrics }: Context): void {
  const gauge = <T extends string>(
    [name, help, label]: readonly string[],
    values: readonly T[],
    count: (value: T) => number,
  ): Gauge =>
    new Gauge({
      ...{ name, help, labelNames: [label], registers: [metrics] },
      collect() {
        for (const value of values) this.set({ [label]: value }, count(value));
      },
    });
  gauge(
    ['steelyard_jobs', 'Jobs that are kept', 'stage'],
    STAGES,
    (stage) => board.all().filter((state) => state.stage === stage).length,
  );
  gauge(
    ['steelyard_processes', 'Processes that are alive', 'role'],
    ['coordinator', 'worker', 'calibrator'],
    (role) => roll.present(role).length,
  );
}
