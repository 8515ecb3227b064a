/** Columns under construction. */
import type { Place } from '../common/errors.js';
import { checkLimit, LIMITS } from '../common/limits.js';
import type { TextColumn } from './column.js';

/** A typed array that is filled in order and grows as needed. */
export class Growing<T extends Float64Array | Uint32Array> {
  length = 0;
  private array: T;

  constructor(private readonly type: new (length: number) => T) {
    this.array = new type(16);
  }

  push(value: number): void {
    if (this.length === this.array.length) {
      const larger = new this.type(Math.ceil(this.length * 1.5));
      larger.set(this.array);
      this.array = larger;
    }
    this.array[this.length++] = value;
  }

  finish(): T {
    if (this.array.length > this.length) this.array = this.array.slice(0, this.length) as T;
    return this.array;
  }
}

export class TextCells {
  private readonly labels: string[] = [];
  private readonly values = new Growing(Uint32Array);
  /** Made only once the labels stop ascending. Ids seldom do, and hashing them would double the time to read. */
  private codes: Map<string, number> | undefined;

  constructor(private readonly place: Place) {}

  add(text: string): void {
    const { labels } = this;
    const last = labels.length - 1;
    if (last >= 0 && text === labels[last]) return this.values.push(last);
    if (!this.codes && last >= 0 && !ascends(labels[last], text)) this.codes = codesOf(labels);
    let code = this.codes?.get(text);
    if (code === undefined) {
      if (labels.length === LIMITS.labels.most) checkLimit('labels', labels.length + 1, this.place);
      code = labels.push(text) - 1;
      this.codes?.set(text, code);
    }
    this.values.push(code);
  }

  finish(): TextColumn {
    return { kind: 'text', values: this.values.finish(), labels: this.labels };
  }
}

/** The position of each label. */
export function codesOf(labels: readonly string[]): Map<string, number> {
  const codes = new Map<string, number>();
  labels.forEach((label, code) => codes.set(label, code));
  return codes;
}

export function areDistinct(labels: readonly string[]): boolean {
  const ascending = labels.every((label, at) => at === 0 || ascends(labels[at - 1], label));
  return ascending || new Set(labels).size === labels.length;
}

/** Shorter first, so that whole numbers are in their natural order. */
function ascends(first: string, second: string): boolean {
  return first.length === second.length ? first < second : first.length < second.length;
}
