/** One port for gRPC and for plain HTTP, so that both have the same address, token and certificate. */
import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import { createServer as createTlsServer } from 'node:tls';
import { InputError, messageOf } from '../../common/errors.js';
import { hostAndPort } from '../process/address.js';
import type { CoordinatorOptions } from './context.js';

/** HTTP/2 opens with this, and no method of HTTP/1 does. */
const HTTP2 = 'PRI';
const SILENCE_MS = 60_000;

export type Protocols = Readonly<Record<'grpc' | 'http', (socket: Socket) => void>>;

export async function listen(
  { host, port, tls }: CoordinatorOptions,
  { grpc, http }: Protocols,
): Promise<Server> {
  try {
    // Some gRPC clients offer both protocols, so h2 comes first.
    const server = tls
      ? createTlsServer({ ...tls, ALPNProtocols: ['h2', 'http/1.1'] }, (socket) =>
          (socket.alpnProtocol === 'h2' ? grpc : http)(socket),
        )
      : createServer((socket) => byFirstBytes(socket, { grpc, http }));
    await once(server.listen(port, host), 'listening');
    return server;
  } catch (cause) {
    throw new InputError(`cannot listen on ${hostAndPort(host, port)}: ${messageOf(cause)}`, {}, { cause });
  }
}

function byFirstBytes(socket: Socket, { grpc, http }: Protocols): void {
  const drop = (): void => void socket.destroy();
  const look = (): void => {
    const first = socket.read(HTTP2.length) as Buffer | null;
    if (!first) return;
    if (first.length < HTTP2.length) return drop();
    socket.off('readable', look).off('timeout', drop).setTimeout(0).unshift(first);
    if (first.toString('latin1') === HTTP2) return grpc(socket);
    http(socket);
    socket.resume();
  };
  socket.setTimeout(SILENCE_MS).on('timeout', drop).on('error', drop).on('readable', look);
}
