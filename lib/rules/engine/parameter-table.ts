/** Finding each unit's entry in a table of parameters, a level at a time. */
import { isUniform } from './uniform.js';

/** For each unit, a position in `labels`, or without those a number that picks a bracket. */
export interface Key {
  readonly values: ArrayLike<number>;
  readonly labels?: readonly string[];
}

/** The parts of a table that the units' keys have led to so far. */
export interface Reached {
  readonly paths: readonly string[];
  /** For each unit, its position in `paths`, if there are several. */
  readonly of?: Uint32Array;
}

export function descend(
  { paths, of }: Reached,
  { values, labels }: Key,
  size: number,
  keysOf: (path: string) => readonly string[],
): Reached {
  const names = paths.map((path) => labels ?? keysOf(path).toSorted((a, b) => Number(a) - Number(b)));
  const same = isUniform(values);
  const rows = same && !of ? 1 : size;
  const next = new Uint32Array(rows);
  if (labels && same) next.fill(values[0]);
  else if (labels) next.set(values);
  else {
    const steps = names.map((below) => Float64Array.from(below, Number));
    findBrackets(next, steps, same ? new Float64Array(rows).fill(values[0]) : asNumbers(values), of);
  }
  const width = Math.max(...names.map((below) => below.length));
  const below = renumber(next, of, paths.length, width).map((child) => {
    const parent = Math.floor(child / width);
    return `${paths[parent]}.${names[parent][child % width]}`;
  });
  return { paths: below, of: below.length > 1 ? next : undefined };
}

function asNumbers(values: ArrayLike<number>): Float64Array {
  return values instanceof Float64Array ? values : new Float64Array(values);
}

function findBrackets(
  found: Uint32Array,
  steps: readonly Float64Array[],
  values: Float64Array,
  parents?: Uint32Array,
): void {
  for (let row = 0; row < found.length; row++)
    found[row] = Math.max(0, bracketOf(steps[parents ? parents[row] : 0], values[row]));
}

/** Numbers the children in order of first use, and lists them, each as parent × `width` + child. */
function renumber(
  children: Uint32Array,
  parents: Uint32Array | undefined,
  count: number,
  width: number,
): number[] {
  const used: number[] = [];
  const numbers = new Int32Array(count * width).fill(-1);
  for (let row = 0; row < children.length; row++) {
    const child = (parents ? parents[row] * width : 0) + children[row];
    if (numbers[child] < 0) numbers[child] = used.push(child) - 1;
    children[row] = numbers[child];
  }
  return used;
}

/** The last threshold that is not above `base`, or −1. */
export function bracketOf(thresholds: Float64Array, base: number): number {
  let index = thresholds.length - 1;
  while (index >= 0 && thresholds[index] > base) index--;
  return index;
}
