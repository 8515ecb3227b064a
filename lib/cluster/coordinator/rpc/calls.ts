/** Lets an RPC be an async function or generator, whose errors become status codes. */
import { once } from 'node:events';
import {
  status,
  type sendUnaryData,
  type ServerReadableStream,
  type ServerUnaryCall,
  type ServerWritableStream,
  type UntypedServiceImplementation,
} from '@grpc/grpc-js';
import { InputError, messageOf } from '../../../common/errors.js';
import { HEALTH, serviceOf } from '../../api/definition.js';
import { JOB_ID, type JobState } from '../../state.js';
import { childOf } from '../../waiting.js';
import type { Context } from '../context.js';

/** A status travels in a header, where many clients allow only 8 kB once it is escaped. */
const LONGEST_DETAILS = 2000;
/** Bounds a call that NATS leaves unanswered while it is away. */
const OFFLINE_CHECK_MS = 3000;

/**
 * `request` is an async iterable if the client streams, and the result is one if the server does. `signal` is
 * aborted when the call is cancelled.
 */
export type Rpc<Request, Result> = (context: Context, request: Request, signal: AbortSignal) => Result;
export type Unary<Request, Response> = Rpc<Request, Promise<Response>>;

export class RpcError extends Error {
  constructor(
    readonly code: status,
    message: string,
  ) {
    super(message);
  }
}

export async function requireJob({ board }: Context, id: string, signal: AbortSignal): Promise<JobState> {
  const state = JOB_ID.test(id) ? await board.get(id, signal) : undefined;
  if (!state) throw noSuchJob(id);
  return state;
}

export function noSuchJob(id: string): RpcError {
  return new RpcError(status.NOT_FOUND, `there is no job ${JSON.stringify(id.slice(0, 80))}`);
}

type AnyCall = ServerUnaryCall<object, object> &
  ServerReadableStream<object, object> &
  ServerWritableStream<object, object>;

export function handlersFor(
  context: Context,
  service: string,
  rpcs: Readonly<Record<string, Rpc<never, unknown>>>,
): UntypedServiceImplementation {
  const handlers = Object.entries(serviceOf(service)).map(([name, { requestStream, responseStream }]) => {
    const handle = async (call: AnyCall, respond: sendUnaryData<unknown>): Promise<void> => {
      const controller = childOf(context.stopping);
      const { signal } = controller;
      call.on('cancelled', () => controller.abort());
      const check = (): void => {
        if (service !== HEALTH && !context.broker.online)
          controller.abort(new RpcError(status.UNAVAILABLE, 'the coordinator cannot reach NATS'));
      };
      const timer = setInterval(check, OFFLINE_CHECK_MS);
      try {
        check();
        signal.throwIfAborted();
        // Destroying the stream of requests would lose the status that says why it was cut short.
        const request = requestStream ? call.iterator({ destroyOnReturn: false }) : call.request;
        const result = await rpcs[name](context, request as never, signal);
        if (!responseStream) return respond(null, result);
        for await (const message of result as AsyncIterable<object>)
          if (!call.write(message)) await once(call, 'drain', { signal });
        signal.throwIfAborted();
        call.end();
      } catch (error) {
        const failure = statusOf(context, name, signal.aborted ? signal.reason : error, signal.aborted);
        if (responseStream) call.emit('error', failure);
        else respond(failure);
      } finally {
        clearInterval(timer);
        controller.abort();
      }
    };
    return [
      name,
      (call: unknown, respond: sendUnaryData<unknown>) => void handle(call as AnyCall, respond),
    ] as const;
  });
  return Object.fromEntries(handlers);
}

function statusOf(
  { log }: Context,
  rpc: string,
  error: unknown,
  aborted: boolean,
): { code: status; details: string } {
  // Through bytes, so that a character cut in two is mended.
  const details = Buffer.from(messageOf(error).slice(0, LONGEST_DETAILS)).toString();
  if (error instanceof RpcError) return { code: error.code, details };
  if (aborted) return { code: status.UNAVAILABLE, details: 'the coordinator is stopping' };
  if (error instanceof InputError) return { code: status.INVALID_ARGUMENT, details };
  log.error({ rpc, err: error }, 'a call failed');
  return { code: status.INTERNAL, details };
}
