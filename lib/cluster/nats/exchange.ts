/**
 * Sums between calibrators. The first seat is the hub: the others send it their shards' vectors as a request, and
 * its answer is the sum. Nothing is stored. A request is repeated until it is answered, so a fit goes on across a
 * restart of NATS, and the subject names the attempt, so a calibrator that has been replaced is not heard.
 */
import type { Msg } from 'nats';
import { sumInOrder, type Exchange } from '../../fit/team.js';
import type { JobState, Seat } from '../state.js';
import { Bell } from '../waiting.js';
import { MESSAGE_BYTES, type Broker } from './broker.js';
import { joinBytes } from './objects.js';

/** A request begins with its round and its seat. */
const HEADER = 2;
const RESEND_MS = 2000;

type Parts = ReadonlyMap<number, Float64Array>;

const toBytes = (values: Float64Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
const toValues = (bytes: Uint8Array): Float64Array => new Float64Array(joinBytes([bytes]).buffer);

export class NatsExchange implements Exchange {
  readonly shards: number;
  /** Sent and received by a seat that is not the hub. */
  bytes = 0;
  private readonly seats: readonly Seat[];
  private readonly subject: string;
  /** As much of a vector as the largest seat can send at once. Longer ones take several rounds. */
  private readonly stretch: number;
  private round = 0;
  /** For the hub: this round's requests by seat, and the last round's answer. */
  private readonly requests = new Map<number, { message: Msg; values: Float64Array }>();
  private readonly bell = new Bell();
  private answer?: Uint8Array;

  /** The hub answers repeated requests until `signal` is aborted, so keep that for the attempt's end. */
  constructor(
    private readonly broker: Broker,
    { home, attempt, seats }: Pick<JobState, 'home' | 'attempt' | 'seats'>,
    private readonly seat: number,
    private readonly signal: AbortSignal,
  ) {
    this.seats = seats;
    this.shards = seats.flatMap(({ shards }) => shards).length;
    this.subject = `steelyard.sums.${home}.${attempt}`;
    const most = Math.max(1, ...seats.slice(1).map(({ shards }) => shards.length));
    this.stretch = Math.floor((MESSAGE_BYTES / Float64Array.BYTES_PER_ELEMENT - HEADER) / most);
    if (seat !== 0) return;
    const requests = broker.connection.subscribe(this.subject, {
      callback: (error, message) => error ?? this.receive(message),
    });
    signal.addEventListener('abort', () => requests.unsubscribe());
  }

  async sum(parts: Parts): Promise<Float64Array> {
    const [{ length }] = parts.values();
    const sum = new Float64Array(length);
    for (let from = 0; from < length; from += this.stretch) {
      const cut = new Map(
        [...parts].map(([shard, part]) => [shard, part.subarray(from, from + this.stretch)]),
      );
      sum.set(await (this.seat === 0 ? this.collect(cut) : this.ask(cut)), from);
    }
    return sum;
  }

  private async ask(parts: Parts): Promise<Float64Array> {
    const vectors = this.seats[this.seat].shards.map((shard) => parts.get(shard) as Float64Array);
    const request = joinBytes([Float64Array.of(this.round++, this.seat), ...vectors].map(toBytes));
    const { connection } = this.broker;
    const { data } = await this.broker.persist(
      () => connection.request(this.subject, request, { timeout: RESEND_MS }),
      this.signal,
    );
    this.bytes += request.length + data.length;
    return toValues(data);
  }

  private async collect(own: Parts): Promise<Float64Array> {
    while (this.requests.size < this.seats.length - 1) {
      await this.bell.wait(RESEND_MS, this.signal);
      this.signal.throwIfAborted();
    }
    const parts = new Map(own);
    for (const [seat, { values }] of this.requests) {
      const { shards } = this.seats[seat];
      const length = values.length / shards.length;
      shards.forEach((shard, at) => parts.set(shard, values.subarray(at * length, (at + 1) * length)));
    }
    const sum = sumInOrder(parts, this.shards);
    this.answer = toBytes(sum);
    for (const { message } of this.requests.values()) message.respond(this.answer);
    this.requests.clear();
    this.round++;
    return sum;
  }

  private receive(message: Msg): void {
    const values = toValues(message.data);
    const [round, seat] = values;
    if (round === this.round - 1) message.respond(this.answer);
    if (round !== this.round) return;
    this.requests.set(seat, { message, values: values.subarray(HEADER) });
    this.bell.ring();
  }
}
