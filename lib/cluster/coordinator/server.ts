/** The gRPC server: the API, health and reflection, behind the token. */
import { promisify } from 'node:util';
import {
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  status,
  type ServerInterceptor,
} from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { Counter } from 'prom-client';
import { InputError, messageOf } from '../../common/errors.js';
import { COORDINATOR, DEFINITION, HEALTH, MOST_MESSAGE_BYTES, serviceOf } from '../api/definition.js';
import { hostAndPort } from '../process/address.js';
import type { Context } from './context.js';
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

  const address = hostAndPort(options.host, options.port);
  const { tls } = options;
  let port: number;
  try {
    const credentials = tls
      ? ServerCredentials.createSsl(null, [
          { cert_chain: Buffer.from(tls.cert), private_key: Buffer.from(tls.key) },
        ])
      : ServerCredentials.createInsecure();
    port = await promisify(server.bindAsync.bind(server))(address, credentials);
  } catch (cause) {
    throw new InputError(`cannot listen on ${address}: ${messageOf(cause)}`, {}, { cause });
  }
  const closed = new Promise<void>((resolve) => {
    const drain = (): void => server.tryShutdown(() => resolve());
    if (draining.aborted) drain();
    draining.addEventListener('abort', drain);
    stopping.addEventListener('abort', () => resolve(server.forceShutdown()));
  });
  return { port, closed };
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
