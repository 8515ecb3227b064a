/** Waits that an abort cuts short. */
import { setTimeout as sleep } from 'node:timers/promises';

/** Returns early, without throwing, if the signal is aborted. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => undefined);
}

/** A controller that is also aborted with its parent. Abort it when done, to let go of the parent. */
export function childOf(parent: AbortSignal): AbortController {
  const child = new AbortController();
  if (parent.aborted) child.abort(parent.reason);
  else parent.addEventListener('abort', () => child.abort(parent.reason), { signal: child.signal });
  return child;
}

/** Wakes a loop. A ring that comes while the loop is busy ends its next wait at once. */
export class Bell {
  private rung = false;
  private wake?: () => void;

  readonly ring = (): void => {
    this.rung = true;
    this.wake?.();
  };

  async wait(ms: number, signal: AbortSignal): Promise<void> {
    if (!this.rung && !signal.aborted) {
      const timer = setTimeout(this.ring, ms);
      signal.addEventListener('abort', this.ring);
      await new Promise<void>((resolve) => (this.wake = resolve));
      clearTimeout(timer);
      signal.removeEventListener('abort', this.ring);
    }
    this.rung = false;
  }
}

/** Lets only so many callers work at once. The others wait their turn. */
export class Turns {
  private readonly waiting: (() => void)[] = [];

  constructor(private free: number) {}

  async take<T>(work: () => Promise<T>): Promise<T> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.free++;
    }
  }
}

/** Like `Promise.all` of a map, with only a few at work at once, and none begun after a failure. */
export async function mapFew<T, R>(
  items: readonly T[],
  work: (item: T) => Promise<R>,
  few = 8,
): Promise<R[]> {
  const results = new Array<R>(items.length);
  let next = 0;
  const lane = async (): Promise<void> => {
    try {
      for (let at = next++; at < items.length; at = next++) results[at] = await work(items[at]);
    } finally {
      next = items.length;
    }
  };
  await Promise.all(Array.from({ length: few }, lane));
  return results;
}
