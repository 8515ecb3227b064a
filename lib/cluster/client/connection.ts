/** Calls to a coordinator, tried again while it is away. */
import { isIP } from 'node:net';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { checkServerIdentity } from 'node:tls';
import { Client, credentials, Metadata, status, type ServiceError } from '@grpc/grpc-js';
import type { MethodDefinition } from '@grpc/proto-loader';
import { InputError, InterruptedError, messageOf, SteelyardError } from '../../common/errors.js';
import { COORDINATOR, serviceOf, type StreamingCalls, type UnaryCalls } from '../api/definition.js';
import type { UploadFileRequest } from '../api/generated.js';
import { isLoopback } from '../process/address.js';
import { pause } from '../waiting.js';

export interface ClientOptions {
  /** `HOST:PORT`. */
  readonly server: string;
  readonly token?: string;
  /** Turns TLS on. `ca` is the PEM text of an authority to trust in place of the system's. */
  readonly tls?: { readonly ca?: string; readonly serverName?: string };
  /** How long to keep trying once the coordinator has stopped answering. Default: 120. */
  readonly patienceSeconds?: number;
  /** Stops whatever is under way, with an `InterruptedError`. Jobs go on. */
  readonly signal?: AbortSignal;
}

/** A coordinator that has never answered is more likely a wrong address than a restart. */
const FIRST_CONTACT_SECONDS = 8;
const RETRY_MS = 200;
/** The caller's fault. */
const REFUSALS = [
  ...[status.INVALID_ARGUMENT, status.NOT_FOUND, status.ALREADY_EXISTS, status.FAILED_PRECONDITION],
  ...[status.RESOURCE_EXHAUSTED, status.OUT_OF_RANGE, status.UNAUTHENTICATED],
];

/** The gRPC status behind an error of the client's. */
export function statusOf(error: unknown): status | undefined {
  if (!(error instanceof Error)) return undefined;
  return 'details' in error ? (error as ServiceError).code : statusOf(error.cause);
}

/** A connection that breaks in mid-call is reported in several ways. */
function isCutOff({ code, details }: ServiceError): boolean {
  if (code === status.UNAVAILABLE || code === status.CANCELLED) return true;
  return code === status.INTERNAL && /RST_STREAM|Write error/.test(details);
}

export class Connection {
  private readonly client: Client;
  private readonly metadata = new Metadata();
  private answered = false;
  private failingSince?: number;

  constructor(private readonly options: ClientOptions) {
    const { server, token, tls } = options;
    const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d+)$/i.exec(server) ?? [];
    if (!(Number(port) >= 1 && Number(port) <= 65_535))
      throw new InputError(
        `${JSON.stringify(server)} is not a server's address; write HOST:PORT, as in 127.0.0.1:7420`,
      );
    if (token !== undefined && !/^[!-~]+$/.test(token))
      throw new InputError('a token has only printable ASCII characters, and no spaces');
    if (token !== undefined) this.metadata.set('authorization', `Bearer ${token}`);
    const host = bracketed ?? plain;
    const name = tls?.serverName ?? host;
    const security = tls
      ? credentials.createSsl(tls.ca === undefined ? null : Buffer.from(tls.ca), null, null, {
          checkServerIdentity: (_, certificate) => checkServerIdentity(name, certificate),
        })
      : credentials.createInsecure();
    this.client = new Client(`dns:${server}`, security, {
      'grpc.initial_reconnect_backoff_ms': RETRY_MS,
      'grpc.max_reconnect_backoff_ms': 1000,
      'grpc.keepalive_time_ms': 10_000,
      'grpc.keepalive_timeout_ms': 10_000,
      'grpc.use_local_subchannel_pool': 1,
      'grpc.service_config_disable_resolution': 1,
      // It would keep a copy of each upload for its own retries.
      'grpc.enable_retries': 0,
      ...(isLoopback(host) && { 'grpc.enable_http_proxy': 0 }),
      // The handshake cannot carry an IP address as the server's name, though a certificate can.
      ...(tls && { 'grpc.ssl_target_name_override': isIP(name) ? 'steelyard.invalid' : name }),
    });
  }

  close(): void {
    this.client.close();
  }

  call<Name extends keyof UnaryCalls>(
    name: Name,
    request: UnaryCalls[Name][0],
  ): Promise<UnaryCalls[Name][1]> {
    const { path, requestSerialize, responseDeserialize } = methodOf(name);
    return this.answerTo((respond) =>
      this.client.makeUnaryRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request,
        this.metadata,
        respond,
      ),
    );
  }

  /** `messages` is asked for again if the upload has to start over. */
  async upload(messages: () => AsyncIterable<UploadFileRequest>): Promise<void> {
    const { path, requestSerialize, responseDeserialize } = methodOf('UploadFile');
    await this.answerTo((respond) => {
      const answered = new AbortController();
      const call = this.client.makeClientStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        this.metadata,
        (...answer) => {
          respond(...answer);
          answered.abort();
        },
      );
      pipeline(messages(), call as Writable, { signal: answered.signal }).catch((error: unknown) => {
        // A fault in the call itself comes with its status.
        if (!(error instanceof SteelyardError)) return;
        respond(error);
        call.cancel();
      });
      return call;
    });
  }

  /** `request` is asked for again after each break, so it can say where to go on from. */
  async *stream<Name extends keyof StreamingCalls>(
    name: Name,
    request: () => StreamingCalls[Name][0],
  ): AsyncGenerator<StreamingCalls[Name][1]> {
    const { path, requestSerialize, responseDeserialize } = methodOf(name);
    for (;;) {
      const call = this.client.makeServerStreamRequest(
        path,
        requestSerialize,
        responseDeserialize,
        request(),
        this.metadata,
      );
      // Cancelling raises an error once nobody is reading.
      call.on('error', () => undefined);
      const release = this.cancelOnAbort(call);
      try {
        for await (const message of call) {
          this.heard();
          yield message as StreamingCalls[Name][1];
        }
        return;
      } catch (error) {
        await this.waitOrThrow(error);
      } finally {
        release();
        call.cancel();
      }
    }
  }

  private async answerTo<Response>(
    start: (respond: (error: Error | null, response?: object) => void) => { cancel(): void },
  ): Promise<Response> {
    for (;;) {
      let release = (): void => undefined;
      try {
        const response = await new Promise((resolve, reject) => {
          release = this.cancelOnAbort(start((error, answer) => (error ? reject(error) : resolve(answer))));
        });
        this.heard();
        return response as Response;
      } catch (error) {
        await this.waitOrThrow(error);
      } finally {
        release();
      }
    }
  }

  private cancelOnAbort(call: { cancel(): void }): () => void {
    const { signal } = this.options;
    const cancel = (): void => call.cancel();
    if (signal?.aborted) cancel();
    signal?.addEventListener('abort', cancel);
    return () => signal?.removeEventListener('abort', cancel);
  }

  private heard(): void {
    this.answered = true;
    this.failingSince = undefined;
  }

  private async waitOrThrow(error: unknown): Promise<void> {
    const { server, signal, patienceSeconds = 120 } = this.options;
    if (signal?.aborted) throw new InterruptedError('interrupted');
    if (error instanceof SteelyardError || statusOf(error) === undefined) throw error;
    const cause = error as ServiceError;
    if (REFUSALS.includes(cause.code)) {
      const advice =
        cause.code === status.UNAUTHENTICATED ? '; set STEELYARD_TOKEN, or pass --token-file' : '';
      throw new InputError(cause.details + advice, {}, { cause });
    }
    if (!isCutOff(cause)) throw new SteelyardError(`the coordinator failed: ${messageOf(cause)}`, { cause });
    this.failingSince ??= performance.now();
    const seconds = this.answered ? patienceSeconds : Math.min(patienceSeconds, FIRST_CONTACT_SECONDS);
    if (performance.now() - this.failingSince >= seconds * 1000) {
      const advice = this.answered ? '' : '. Check that one is running there, and whether it uses TLS';
      const why = cause.details.replace(/\.? Resolution note: $/, '');
      throw new SteelyardError(`cannot reach a coordinator at ${server} (${why})${advice}`, { cause });
    }
    await pause(RETRY_MS, signal);
  }
}

function methodOf(name: string): MethodDefinition<object, object> {
  return serviceOf(COORDINATOR)[name];
}
