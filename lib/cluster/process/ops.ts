/** Health, readiness and metrics over HTTP. They say nothing of any job's data, so they need no token. */
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Registry } from 'prom-client';
import { InputError, messageOf } from '../../common/errors.js';
import { hostAndPort } from './address.js';

export async function serveOps(
  host: string,
  port: number,
  metrics: Registry,
  isReady: () => boolean,
): Promise<Server> {
  const answer = async (path: string): Promise<[status: number, body: string]> => {
    if (path === '/healthz') return [200, 'alive\n'];
    if (path === '/readyz') return isReady() ? [200, 'ready\n'] : [503, 'not ready\n'];
    if (path === '/metrics') return [200, await metrics.metrics()];
    return [404, 'there is /healthz, /readyz and /metrics\n'];
  };
  const server = createServer((request, response) => {
    void answer((request.url ?? '').split('?')[0])
      .catch((error: unknown) => [500, messageOf(error)] as const)
      .then(([status, body]) =>
        response.writeHead(status, { 'content-type': metrics.contentType }).end(body),
      );
  });
  await once(server.listen(port, host), 'listening').catch((cause: unknown) => {
    throw new InputError(`cannot listen on ${hostAndPort(host, port)}: ${messageOf(cause)}`, {}, { cause });
  });
  return server;
}
