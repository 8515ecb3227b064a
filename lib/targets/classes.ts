/** Finds sets of targets that differ only in the range of one variable, such as age bands. */
import { areaName } from '../geography/area.js';
import { measureKey } from './filter.js';
import type { Measure, Target, Term } from './target.js';

/** An end is open when its own value is left out. A label is a range with the label at both ends. */
export interface Class {
  readonly target: Target;
  readonly low: number | string;
  readonly lowOpen: boolean;
  readonly high: number | string;
  readonly highOpen: boolean;
}

export interface ClassSet {
  readonly variable: string;
  /** What the classes divide up. */
  readonly base: Measure;
  /** In rising order. */
  readonly classes: readonly Class[];
}

export function classesOf(targets: readonly Target[]): ClassSet[] {
  const sets = new Map<string, ClassSet & { classes: Class[] }>();
  for (const target of targets) {
    for (const variable of new Set(target.filter.map((term) => term.variable))) {
      const terms = target.filter.filter((term) => term.variable === variable);
      if (terms.some(({ operator }) => operator === '!=')) continue;
      const base = {
        variable: target.variable,
        filter: target.filter.filter((term) => term.variable !== variable),
      };
      const key = `${areaName(target.area)} ${variable} ${measureKey(base)}`;
      const set = sets.get(key) ?? { variable, base, classes: [] };
      set.classes.push(
        terms.reduce(narrow, { target, low: -Infinity, lowOpen: true, high: Infinity, highOpen: true }),
      );
      sets.set(key, set);
    }
  }
  for (const { classes } of sets.values()) {
    classes.sort((a, b) =>
      a.low === b.low ? Number(a.lowOpen) - Number(b.lowOpen) : a.low < b.low ? -1 : 1,
    );
  }
  return [...sets.values()];
}

function narrow(range: Class, { operator, value }: Term): Class {
  if (operator === '==') return { ...range, low: value, lowOpen: false, high: value, highOpen: false };
  if (operator.startsWith('>'))
    return value >= range.low ? { ...range, low: value, lowOpen: operator === '>' } : range;
  return value <= range.high ? { ...range, high: value, highOpen: operator === '<' } : range;
}

/** The first two classes that share a value, if any do. */
export function overlaps(classes: readonly Class[]): [Target, Target] | undefined {
  const at = classes.findIndex((next, i) => {
    if (i === 0) return false;
    const { high, highOpen } = classes[i - 1];
    if (high === next.low) return !highOpen && !next.lowOpen;
    // Bands of whole numbers are often written as <40 and >39.
    const wholeNumbers = Number.isInteger(high) && highOpen && next.lowOpen && high === Number(next.low) + 1;
    return high > next.low && !wholeNumbers;
  });
  return at < 0 ? undefined : [classes[at - 1].target, classes[at].target];
}

/** Whether every number is in some class. */
export function coversEverything(classes: readonly Class[]): boolean {
  const joined = classes
    .slice(1)
    .every((next, i) => classes[i].high === next.low && classes[i].highOpen !== next.lowOpen);
  return joined && classes[0].low === -Infinity && classes[classes.length - 1].high === Infinity;
}
