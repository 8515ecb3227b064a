/** Calls in both directions between two threads. Byte arrays in arguments and results are moved, not copied. */
import type { MessagePort, Worker } from 'node:worker_threads';
import { errorFromData, errorToData, type ErrorData } from '../../common/errors.js';

type Methods<T> = { [Name in keyof T]: (...args: never[]) => unknown };

export type Call<T extends Methods<T>> = <Name extends keyof T & string>(
  name: Name,
  ...args: Parameters<T[Name]>
) => Promise<Awaited<ReturnType<T[Name]>>>;

type Message =
  | { readonly id: number; readonly name: string; readonly args: unknown[] }
  | { readonly id: number; readonly result?: unknown; readonly error?: ErrorData };

export class Link<Far extends Methods<Far>> {
  /** What the other side may call. */
  near: object = {};
  private readonly calls = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  private lastId = 0;
  private broken?: Error;

  constructor(private readonly port: MessagePort | Worker) {
    port.on('message', (message: Message) => void this.receive(message));
  }

  readonly call: Call<Far> = (name, ...args) =>
    new Promise<never>((resolve, reject) => {
      if (this.broken) throw this.broken;
      this.calls.set(++this.lastId, { resolve, reject });
      this.port.postMessage({ id: this.lastId, name, args }, movable(args));
    });

  /** Fails every call, now and later. */
  break(error: Error): void {
    this.broken ??= error;
    for (const call of this.calls.values()) call.reject(this.broken);
    this.calls.clear();
  }

  private async receive(message: Message): Promise<void> {
    const { id } = message;
    if ('name' in message) {
      try {
        const result = await (this.near as Record<string, (...args: unknown[]) => unknown>)[message.name](
          ...message.args,
        );
        this.port.postMessage({ id, result }, movable(result));
      } catch (error) {
        this.port.postMessage({ id, error: errorToData(error) });
      }
      return;
    }
    const call = this.calls.get(id);
    this.calls.delete(id);
    if (message.error) call?.reject(errorFromData(message.error));
    else call?.resolve(message.result as never);
  }
}

/** A Buffer or a view may share its memory with others, so it is left to be copied. */
function movable(value: unknown, depth = 2): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) {
    const owns =
      value instanceof Uint8Array && !Buffer.isBuffer(value) && value.byteLength === value.buffer.byteLength;
    return owns && value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
  }
  if (depth === 0 || typeof value !== 'object' || value === null) return [];
  return Object.values(value).flatMap((item) => movable(item, depth - 1));
}
