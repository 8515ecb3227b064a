/** The connection to NATS, and requests that outlast its absences. */
import {
  connect,
  credsAuthenticator,
  ErrorCode,
  Events,
  NatsError,
  type ConnectionOptions,
  type JetStreamClient,
  type JetStreamManager,
  type JetStreamPublishOptions,
  type NatsConnection,
  type StoredMsg,
  type StreamConfig,
} from 'nats';
import { InputError, messageOf, SteelyardError } from '../../common/errors.js';
import type { Logger } from '../process/log.js';
import { pause } from '../waiting.js';
import { isFull, isNoMessage, isNoResponders, isStreamNotFound, isTransient, unless } from './errors.js';

/** The most that we put in a message, which leaves room for headers in the server's default of 1 MiB. */
export const MESSAGE_BYTES = 960 * 1024;
const REQUEST_MS = 10_000;
const RETRY_MS = 100;

/** Contents, not the names of files. */
export interface NatsOptions {
  readonly servers: readonly string[];
  readonly token?: string;
  readonly user?: string;
  readonly password?: string;
  readonly creds?: string;
  readonly ca?: string;
  readonly cert?: string;
  readonly key?: string;
}

export class Broker {
  private connected = true;
  /** Fails each request in flight, as its answer will never come. */
  private readonly onDisconnect = new Set<(error: Error) => void>();

  private constructor(
    readonly connection: NatsConnection,
    readonly js: JetStreamClient,
    readonly manager: JetStreamManager,
    private readonly log: Logger,
  ) {
    void this.follow();
  }

  /** Keeps trying, unless the server refuses the credentials. */
  static async connect(options: NatsOptions, log: Logger, signal: AbortSignal): Promise<Broker> {
    for (let tries = 0; ; tries++) {
      signal.throwIfAborted();
      const connection = await connect(connectionOptions(options)).catch((error: unknown) => {
        if (error instanceof NatsError && error.isAuthError())
          throw new InputError(`NATS refused the credentials: ${error.message}`);
        if (tries % 20 === 0) log.warn({ cause: messageOf(error) }, 'cannot reach NATS; still trying');
      });
      if (!connection) {
        await pause(250, signal);
        continue;
      }
      if (!connection.info?.jetstream || connection.info.max_payload < 2 ** 20) {
        await connection.close();
        throw new InputError('the NATS server must have JetStream on, and a max_payload of 1 MiB or more');
      }
      const timeout = REQUEST_MS;
      const manager = await connection.jetstreamManager({ timeout, checkAPI: false });
      return new Broker(connection, connection.jetstream({ timeout }), manager, log);
    }
  }

  get online(): boolean {
    return this.connected && !this.connection.isClosed();
  }

  /** Repeats one request until it is answered. It may therefore take effect more than once. */
  async persist<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
    for (let tries = 1; ; tries++) {
      signal.throwIfAborted();
      try {
        if (this.connected) return await this.unlessCutOff(request, signal);
      } catch (cause) {
        if (isFull(cause)) throw new SteelyardError(`NATS cannot store more: ${messageOf(cause)}`, { cause });
        if (!isTransient(cause)) throw cause;
        if (tries % 100 === 0)
          this.log.warn({ cause: messageOf(cause) }, 'NATS is not answering; still trying');
      }
      await pause(RETRY_MS, signal);
    }
  }

  /** Returns the message's sequence, once it is stored. */
  async store(
    stream: string,
    subject: string,
    data: Uint8Array | string,
    signal: AbortSignal,
    options?: Partial<JetStreamPublishOptions>,
  ): Promise<number> {
    const publish = (): Promise<{ seq: number }> =>
      this.js.publish(subject, data, options).catch(async (error: unknown) => {
        // A stream that is gone looks like one that has no leader yet, so ask which it is.
        if (isNoResponders(error)) await this.manager.streams.info(stream);
        throw error;
      });
    return (await this.persist(publish, signal)).seq;
  }

  /** The first message on a subject from a sequence on, as the stream's leader has it. */
  next(stream: string, subject: string, seq: number, signal: AbortSignal): Promise<StoredMsg | undefined> {
    const query = { seq, next_by_subj: subject };
    return this.persist(
      () => this.manager.streams.getMessage(stream, query).catch(unless(isNoMessage)),
      signal,
    );
  }

  last(stream: string, subject: string, signal: AbortSignal): Promise<StoredMsg | undefined> {
    const query = { last_by_subj: subject };
    return this.persist(
      () => this.manager.streams.getMessage(stream, query).catch(unless(isNoMessage)),
      signal,
    );
  }

  /** Like `next`, for bulk: a direct get is not in base 64. A follower may answer it, so a miss is checked. */
  async read(
    stream: string,
    subject: string,
    seq: number,
    signal: AbortSignal,
  ): Promise<{ seq: number; data: Uint8Array } | undefined> {
    const query = JSON.stringify({ seq, next_by_subj: subject });
    const reply = await this.persist(
      () =>
        this.connection
          .request(`$JS.API.DIRECT.GET.${stream}`, query, { timeout: REQUEST_MS })
          .catch(unless(isNoResponders)),
      signal,
    );
    const found = Number(reply?.headers?.get('Nats-Sequence'));
    return reply && found > 0 ? { seq: found, data: reply.data } : this.next(stream, subject, seq, signal);
  }

  async subjects(stream: string, filter: string, signal: AbortSignal): Promise<string[]> {
    const info = await this.persist(
      () => this.manager.streams.info(stream, { subjects_filter: filter }),
      signal,
    );
    return Object.keys(info.state.subjects ?? {});
  }

  async purge(stream: string, filter: string, signal: AbortSignal): Promise<void> {
    await this.persist(() => this.manager.streams.purge(stream, { filter }), signal);
  }

  async addStream(config: Partial<StreamConfig>, signal: AbortSignal): Promise<void> {
    await this.persist(() => this.manager.streams.add(config), signal);
  }

  /** For a stream that outlives the settings it was made with. */
  async ensureStream(config: Partial<StreamConfig> & { name: string }, signal: AbortSignal): Promise<void> {
    const { streams } = this.manager;
    const found = await this.persist(() => streams.info(config.name).catch(unless(isStreamNotFound)), signal);
    if (!found) await this.addStream(config, signal);
    else if (
      found.config.num_replicas !== config.num_replicas ||
      found.config.max_age !== (config.max_age ?? 0)
    )
      await this.persist(() => streams.update(config.name, config), signal);
  }

  async deleteStream(stream: string, signal: AbortSignal): Promise<void> {
    await this.persist(() => this.manager.streams.delete(stream).catch(unless(isStreamNotFound)), signal);
  }

  /** Sends a message whose loss does no harm. */
  announce(subject: string, data = ''): void {
    if (this.online) this.connection.publish(subject, data);
  }

  async close(): Promise<void> {
    if (this.online) await Promise.race([this.connection.flush().catch(() => undefined), pause(1000)]);
    await this.connection.close();
  }

  private async unlessCutOff<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
    let cut: (error: Error) => void = () => undefined;
    const abort = (): void => cut(signal.reason as Error);
    try {
      return await new Promise<T>((resolve, reject) => {
        this.onDisconnect.add((cut = reject));
        signal.addEventListener('abort', abort);
        request().then(resolve, reject);
      });
    } finally {
      this.onDisconnect.delete(cut);
      signal.removeEventListener('abort', abort);
    }
  }

  private async follow(): Promise<void> {
    for await (const { type, data } of this.connection.status()) {
      if (type === Events.Disconnect) {
        this.connected = false;
        this.log.warn('lost the connection to NATS');
        for (const cut of this.onDisconnect) cut(NatsError.errorForCode(ErrorCode.Disconnect));
      } else if (type === Events.Reconnect) {
        this.connected = true;
        this.log.info('connected to NATS again');
      } else if (type === Events.Error) this.log.error({ cause: data }, 'NATS reported an error');
    }
  }
}

function connectionOptions({ servers, ca, cert, key, creds, ...secrets }: NatsOptions): ConnectionOptions {
  const secure = ca !== undefined || cert !== undefined || servers.some((url) => url.startsWith('tls://'));
  return {
    servers: [...servers],
    name: 'steelyard',
    ...{ token: secrets.token, user: secrets.user, pass: secrets.password },
    ...(creds !== undefined && { authenticator: credsAuthenticator(Buffer.from(creds)) }),
    ...(secure && { tls: { ca, cert, key } }),
    maxReconnectAttempts: -1,
    reconnectTimeWait: 200,
    reconnectJitterTLS: 100,
    pingInterval: 5000,
    maxPingOut: 3,
    noAsyncTraces: true,
  };
}
