export type NumberArray = Float64Array | Float32Array | Uint32Array | Int32Array | Uint16Array | Uint8Array;

export interface ArrayType<T extends NumberArray> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** Gives an array of zeros. */
export type Allocate = <T extends NumberArray>(type: ArrayType<T>, length: number) => T;

/** A typed array whose length is not known until it has been filled. */
export class Growing<T extends NumberArray> {
  length = 0;
  private values: T;

  constructor(type: new (length: number) => T) {
    this.values = new type(64);
  }

  push(value: number): void {
    if (this.length === this.values.length)
      this.values = resized(this.values, Math.ceil(1.5 * this.length) + 1);
    this.values[this.length++] = value;
  }

  /** A copy with no spare room, for what will be kept a long time. */
  finish(): T {
    if (this.values.length > this.length) this.values = this.values.slice(0, this.length) as T;
    return this.values;
  }

  /** A view of what has been pushed. */
  done(): T {
    return this.values.subarray(0, this.length) as T;
  }
}

function alike<T extends NumberArray>(model: T, length: number): T {
  return new (model.constructor as new (length: number) => T)(length);
}

/** A longer copy, filled out with zeros. */
export function resized<T extends NumberArray>(values: T, length: number): T {
  const longer = alike(values, length);
  longer.set(values);
  return longer;
}

/** The values at the given positions, in that order. */
export function gather<T extends NumberArray>(values: T, positions: Uint32Array): T {
  const taken = alike(values, positions.length);
  // One loop for every kind of array would be several times slower, so those that matter have their own.
  if (values instanceof Float64Array)
    for (let i = 0; i < positions.length; i++) taken[i] = values[positions[i]];
  else if (values instanceof Uint32Array)
    for (let i = 0; i < positions.length; i++) taken[i] = values[positions[i]];
  else for (let i = 0; i < positions.length; i++) taken[i] = values[positions[i]];
  return taken;
}

/** Joins one or more arrays. */
export function concatenate<T extends NumberArray>(parts: readonly T[]): T {
  const joined = alike(parts[0], total(parts.map((part) => part.length)));
  parts.reduce((offset, part) => (joined.set(part, offset), offset + part.length), 0);
  return joined;
}

export function total(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** One more than the largest, or 0 if there are none: the length of an array that these can index. */
export function spanOf(indices: ArrayLike<number>): number {
  let span = 0;
  for (let i = 0; i < indices.length; i++) if (indices[i] >= span) span = indices[i] + 1;
  return span;
}

/** The position of the first NaN or infinity, or −1. */
export function firstNotFinite(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
  return -1;
}

/** The positions from 0 up to `length` that pass a test. */
export function positionsWhere(length: number, passes: (position: number) => boolean): Uint32Array {
  const positions = new Growing(Uint32Array);
  for (let i = 0; i < length; i++) if (passes(i)) positions.push(i);
  return positions.done();
}

/** Sorts positions by group, keeping their order: group g has `members[start[g]]` up to `start[g + 1]`. */
export function groupBy(
  groupOf: ArrayLike<number>,
  groups: number,
): { start: Uint32Array; members: Uint32Array } {
  const start = new Uint32Array(groups + 1);
  for (let i = 0; i < groupOf.length; i++) start[groupOf[i] + 1]++;
  for (let g = 0; g < groups; g++) start[g + 1] += start[g];
  const next = start.slice();
  const members = new Uint32Array(groupOf.length);
  for (let i = 0; i < groupOf.length; i++) members[next[groupOf[i]]++] = i;
  return { start, members };
}

export interface TakenLists {
  readonly start: Uint32Array;
  /** Where each item was. */
  readonly items: Uint32Array;
}

/** Takes some of a run of lists, where list i has the items from `start[i]` up to `start[i + 1]`. */
export function takeLists(start: Uint32Array, lists: Uint32Array): TakenLists {
  const taken = new Uint32Array(lists.length + 1);
  for (let i = 0; i < lists.length; i++) taken[i + 1] = taken[i] + start[lists[i] + 1] - start[lists[i]];
  const items = new Uint32Array(taken[lists.length]);
  for (let i = 0; i < lists.length; i++) {
    for (let from = start[lists[i]], to = taken[i]; to < taken[i + 1]; from++, to++) items[to] = from;
  }
  return { start: taken, items };
}

/** For each item of a run of lists, the list that it is in. */
export function listOfItems(start: Uint32Array): Uint32Array {
  const lists = new Uint32Array(start[start.length - 1]);
  for (let list = 0; list < start.length - 1; list++) {
    for (let item = start[list]; item < start[list + 1]; item++) lists[item] = list;
  }
  return lists;
}
