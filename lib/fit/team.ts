/**
 * Shards are fitted by any number of threads or processes, each running the same code on those it owns. They
 * meet only to add up vectors, so every decision is taken from sums that all of them see.
 */
import { total } from '../common/arrays.js';
import type { Shard } from '../matrix/shard.js';

/** Where shards meet. */
export interface Exchange {
  /** How many shards there are in all. */
  readonly shards: number;
  /**
   * Takes a vector for each shard that the caller owns, and returns `sumInOrder` of every shard's. All owners
   * call this the same number of times, each waiting for one answer before asking for the next.
   */
  sum(parts: ReadonlyMap<number, Float64Array>): Promise<Float64Array>;
}

/** Adds in order of shard, so that the result's bits do not depend on who owns which. */
export function sumInOrder(parts: ReadonlyMap<number, Float64Array>, shards: number): Float64Array {
  const sum = new Float64Array(parts.get(0)?.length ?? 0);
  for (let shard = 0; shard < shards; shard++) {
    const part = parts.get(shard);
    if (part?.length !== sum.length)
      throw new RangeError(`shard ${shard} gave no vector of the others' length`);
    for (let i = 0; i < sum.length; i++) sum[i] += part[i];
  }
  return sum;
}

/** For a caller that owns every shard. */
export function soleExchange(shards: number): Exchange {
  return { shards, sum: (parts) => Promise.resolve(sumInOrder(parts, shards)) };
}

/** The shards that one caller owns. Every list that it takes has an item for each of them. */
export class Team {
  readonly sharedRows: number;
  /** Their positions among all shards. */
  readonly owned: readonly number[];

  constructor(
    private readonly exchange: Exchange,
    shards: readonly Shard[],
  ) {
    this.owned = shards.map((shard) => shard.index);
    this.sharedRows = shards[0].rows.shared;
  }

  get shards(): number {
    return this.exchange.shards;
  }

  /** The first row that a shard should count in a sum over all rows, so that shared rows count once. */
  firstRow(own: number): number {
    return this.owned[own] === 0 ? 0 : this.sharedRows;
  }

  sum(vectors: readonly ArrayLike<number>[]): Promise<Float64Array> {
    return this.exchange.sum(
      new Map(this.owned.map((shard, own) => [shard, Float64Array.from(vectors[own])])),
    );
  }

  /** Completes each shard's totals, in place, by adding up the shared rows. Returns the sum of `extras`. */
  async complete(
    totals: readonly Float64Array[],
    extras?: readonly (readonly number[])[],
  ): Promise<Float64Array> {
    const { sharedRows } = this;
    const sum = await this.sum(
      totals.map((rows, own) => [...rows.subarray(0, sharedRows), ...(extras?.[own] ?? [])]),
    );
    for (const rows of totals) rows.set(sum.subarray(0, sharedRows));
    return sum.subarray(sharedRows);
  }

  /** Every shard's vector, in order of shard. Their lengths may differ. */
  async gather(vectors: readonly ArrayLike<number>[]): Promise<Float64Array[]> {
    const lengths = await this.sum(
      vectors.map((vector, own) => placed([vector.length], this.owned[own], this.shards)),
    );
    const offset = (shard: number): number => total(lengths.subarray(0, shard));
    const all = await this.sum(
      vectors.map((vector, own) => placed(vector, offset(this.owned[own]), total(lengths))),
    );
    return Array.from(lengths, (length, shard) => all.subarray(offset(shard), offset(shard) + length));
  }
}

function placed(values: ArrayLike<number>, offset: number, length: number): Float64Array {
  const vector = new Float64Array(length);
  vector.set(values, offset);
  return vector;
}
