/** `POST /us/calculate`, as PolicyEngine's household API has it. */
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { InputError, LimitError } from '../../common/errors.js';
import { checkLimit } from '../../common/limits.js';
import { childOf } from '../waiting.js';
import type { Context } from './context.js';
import { answerHousehold } from './rpc/calculate-household.js';

const ROUTE = '/us/calculate';

type Answer = readonly [status: number, body: string, headers?: Record<string, string>];

function refusal(status: number, message: string, headers?: Record<string, string>): Answer {
  return [status, JSON.stringify({ status: 'error', message, result: null }), headers];
}

export function httpServer(context: Context): Server {
  return createServer((request, response) => {
    const call = childOf(context.stopping);
    response.on('close', () => call.abort());
    void answer(context, request, call.signal).then(([status, body, headers]) => {
      // Closing spares reading the rest of a refused body, and leaves a drain no idle connection to wait for.
      response
        .writeHead(status, { 'content-type': 'application/json', connection: 'close', ...headers })
        .end(body);
    });
  });
}

async function answer(context: Context, request: IncomingMessage, signal: AbortSignal): Promise<Answer> {
  const why = context.tokens.refusal(request.headers.authorization);
  if (why) return refusal(401, why, { 'www-authenticate': 'Bearer' });
  if (request.url?.split('?')[0] !== ROUTE) return refusal(404, `the only route is POST ${ROUTE}`);
  if (request.method !== 'POST') return refusal(405, `${ROUTE} takes POST`, { allow: 'POST' });
  try {
    return [200, await answerHousehold(context, await bodyOf(request), signal)];
  } catch (error) {
    if (error instanceof InputError) return refusal(error instanceof LimitError ? 413 : 400, error.message);
    if (signal.aborted) return refusal(503, 'the coordinator is stopping');
    context.log.error({ route: ROUTE, err: error }, 'a call failed');
    return refusal(500, 'the coordinator failed unexpectedly');
  }
}

async function bodyOf(request: IncomingMessage): Promise<string> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    checkLimit('requestBytes', (size += piece.length));
    pieces.push(piece);
  }
  return new TextDecoder().decode(Buffer.concat(pieces));
}
