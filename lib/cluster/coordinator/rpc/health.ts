import { status } from '@grpc/grpc-js';
import { COORDINATOR } from '../../api/definition.js';
import { pause } from '../../waiting.js';
import type { Context } from '../context.js';
import { RpcError, type Rpc, type Unary } from './calls.js';

interface Request {
  readonly service: string;
}
interface Response {
  readonly status: 'SERVING' | 'NOT_SERVING' | 'SERVICE_UNKNOWN';
}

function healthOf({ broker, draining }: Context, { service }: Request): Response['status'] {
  if (service !== '' && service !== COORDINATOR) return 'SERVICE_UNKNOWN';
  return broker.online && !draining.aborted ? 'SERVING' : 'NOT_SERVING';
}

export const checkHealth: Unary<Request, Response> = (context, request) => {
  const health = healthOf(context, request);
  if (health === 'SERVICE_UNKNOWN') throw new RpcError(status.NOT_FOUND, 'there is no such service');
  return Promise.resolve({ status: health });
};

export const watchHealth: Rpc<Request, AsyncIterable<Response>> = async function* (context, request, signal) {
  for (let sent; !signal.aborted; await pause(250, signal)) {
    const health = healthOf(context, request);
    if (health !== sent) yield { status: (sent = health) };
    if (context.draining.aborted) return;
  }
};
