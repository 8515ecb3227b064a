/** Text columns under construction. */
import { Growing } from '../common/arrays.js';
import type { Place } from '../common/errors.js';
import { checkLimit, LIMITS } from '../common/limits.js';
import type { TextColumn } from './column.js';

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
