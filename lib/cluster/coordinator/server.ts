/** The coordinator's server: the gRPC API, health, reflection and one HTTP route, behind the token. */
import type { AddressInfo } from 'node:net';
import {
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  status,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { Counter } from 'prom-client';
import { COORDINATOR, DEFINITION, HEALTH, MOST_MESSAGE_BYTES, serviceOf } from '../api/definition.js';
import type { Context } from './context.js';
import { httpServer } from './http.js';
import { listen } from './port.js';
import { handlersFor } from './rpc/calls.js';
import { checkHealth, watchHealth } from './rpc/health.js';
import { RPCS } from './rpc/index.js';

/** `closed` settles once the calls in hand at a drain are over. */
export async function serveApi(context: Context): Promise<{ port: number; closed: Promise<void> }> {
  const { options, draining, stopping } = context;
  const server = new Server({
    'grpc.max_receive_message_length': MOST_MESSAGE_BYTES,
    'grpc.keepalive_time_ms': 60_000,
    interceptors: [gatekeeper(context)],
  });
  server.addService(serviceOf(COORDINATOR), handlersFor(context, COORDINATOR, RPCS));
  server.addService(
    serviceOf(HEALTH),
    handlersFor(context, HEALTH, { Check: checkHealth, Watch: watchHealth }),
  );
  new ReflectionService(DEFINITION).addToServer(server);

  const injector = server.createConnectionInjector(ServerCredentials.createInsecure());
  const http = httpServer(context);
  const listener = await listen(options, {
    grpc: (socket) => injector.injectConnection(socket),
    http: (socket) => http.emit('connection', socket),
  });
  const closed = new Promise<void>((resolve) => {
    const drain = (): void => {
      listener.close(() => resolve());
      server.tryShutdown(() => undefined);
    };
    if (draining.aborted) drain();
    draining.addEventListener('abort', drain);
    stopping.addEventListener('abort', () => resolve(server.forceShutdown()));
  });
  return { port: (listener.address() as AddressInfo).port, closed };
}

/** Refuses a call on its metadata, before any of its messages is read, and counts how each call ends. */
function gatekeeper({ tokens, metrics }: Context): ServerInterceptor {
  const calls = new Counter({
    name: 'steelyard_rpcs_total',
    help: 'gRPC calls answered',
    labelNames: ['method', 'code'],
    registers: [metrics],
  });
  return ({ path }, call) => {
    const count = (code: status): void => calls.inc({ method: path, code: status[code] });
    return new ServerInterceptingCall(call, {
      start: (listen) =>
        listen({
          onReceiveMetadata(metadata, next) {
            const header = metadata.get('authorization').at(0)?.toString();
            const details = path.startsWith(`/${HEALTH}/`) ? undefined : tokens.refusal(header);
            if (details === undefined) return next(metadata);
            count(status.UNAUTHENTICATED);
            call.sendStatus({ code: status.UNAUTHENTICATED, details });
          },
        }),
      sendStatus(outcome, next) {
        count(outcome.code);
        next(outcome);
      },
    });
  };
}
