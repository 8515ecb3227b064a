/** Random factored matrices, and ways to fit them in one thread. */
import { keyWith, uniform } from '../../lib/common/random.js';
import { fitShards, type FitHost } from '../../lib/fit/fit.js';
import { fitOptionsSchema } from '../../lib/fit/options.js';
import { figuresByTarget } from '../../lib/fit/result.js';
import { fitSettings } from '../../lib/fit/settings.js';
import { soleExchange } from '../../lib/fit/team.js';
import { wasmGates } from '../../lib/fit/wasm/gates.js';
import { ResidentShard } from '../../lib/fit/wasm/resident.js';
import type { Shard } from '../../lib/matrix/shard.js';

export interface Problem {
  shards: Shard[];
  targets: number;
  /** The same matrix written out: for each target, its entry for every record of every shard in turn. */
  dense: number[][];
  start: number[];
}

export function randomStream(seed: number) {
  let counter = 0;
  return () => uniform(keyWith(7, seed), counter++);
}

export interface Sizes {
  shards?: number;
  patterns?: number;
  cells?: number;
  shared?: number;
  wide?: number;
  slots?: number;
  signed?: boolean;
}

/** Each cell has a row of its own besides its slots, and each shard a wide row that only its first cell feeds. */
export function randomProblem(seed: number, sizes: Sizes = {}): Problem {
  const {
    shards: count = 2,
    patterns = 30,
    cells = 3,
    shared = 2,
    wide = 2,
    slots = 3,
    signed = false,
  } = sizes;
  const random = randomStream(seed);
  const entry = () => (random() < 0.5 ? 0 : Math.ceil(random() * 9) * (signed && random() < 0.2 ? -1 : 1));
  const columns: Map<number, number>[] = [];
  const start: number[] = [];
  let targets = shared;
  const shards = Array.from({ length: count }, (_, index): Shard => {
    const spanning = shared + wide;
    const cellStart = Array.from({ length: cells + 1 }, (_, cell) => spanning + 1 + cell * (slots + 1));
    const target = Array.from({ length: cellStart[cells] }, (_, row) => (row < shared ? row : targets++));
    const lists = [0, 1].map(() => ({ start: [0], index: [] as number[], value: [] as number[] }));
    const own = { record: [] as number[], row: [] as number[], value: [] as number[] };
    const [recordStart, cell, profile] = [[0], [] as number[], [] as number[]];
    const profiles = new Map<string, number>();
    for (let p = 0; p < patterns; p++) {
      const values = [spanning, slots].map((length) => Array.from({ length }, entry));
      const isNew = !profiles.has(values[1].join());
      if (isNew) profiles.set(values[1].join(), profiles.size);
      profile.push(profiles.get(values[1].join())!);
      lists.slice(0, isNew ? 2 : 1).forEach((list, which) => {
        values[which].forEach((value, i) => value !== 0 && list.index.push(i) && list.value.push(value));
        list.start.push(list.index.length);
      });
      for (let copies = 1 + Math.floor(random() * 2 * cells); copies > 0; copies--) {
        const c = Math.floor(random() * cells);
        const column = new Map(values[0].map((value, row) => [target[row], value]));
        values[1].forEach((value, slot) => column.set(target[cellStart[c] + slot], value));
        for (const row of [...(c === 0 ? [spanning] : []), cellStart[c] + slots]) {
          const value = entry();
          if (value === 0) continue;
          column.set(target[row], value);
          own.record.push(cell.length);
          own.row.push(row);
          own.value.push(value);
        }
        columns.push(column);
        cell.push(c);
        start.push(5 + 20 * random());
      }
      recordStart.push(cell.length);
    }
    const [wideEntries, slotEntries] = lists.map((list) => ({
      start: Uint32Array.from(list.start),
      index: Uint32Array.from(list.index),
      value: Float64Array.from(list.value),
    }));
    return {
      index,
      rows: { target: Int32Array.from(target), shared, cellStart: Uint32Array.from(cellStart) },
      wide: wideEntries,
      slots: slotEntries,
      profile: Uint32Array.from(profile),
      own: {
        record: Uint32Array.from(own.record),
        row: Uint32Array.from(own.row),
        value: Float64Array.from(own.value),
      },
      recordStart: Uint32Array.from(recordStart),
      cell: Uint16Array.from(cell),
      key: Uint32Array.from(cell, (_, r) => keyWith(keyWith(seed, index), r)),
      startWeight: Float64Array.from(start.slice(-cell.length)),
    };
  });
  const dense = Array.from({ length: targets }, (_, t) => columns.map((column) => column.get(t) ?? 0));
  return { shards, targets, dense, start };
}

export function times(dense: number[][], weights: ArrayLike<number>): number[] {
  return dense.map((row) => row.reduce((sum, value, r) => sum + value * weights[r], 0));
}

/** Totals that some positive weights, up to `spread` either side of the start, meet exactly. */
export function feasibleTargets({ dense, start }: Problem, spread = 0.5, seed = 1): number[] {
  const random = randomStream(seed);
  return times(
    dense,
    start.map((weight) => weight * (1 + spread * (2 * random() - 1))),
  );
}

export async function fitProblem(
  problem: Problem,
  values: number[],
  options: object,
  host: Partial<FitHost> = {},
  importance?: number[],
) {
  const fits = await fitShards(
    problem.shards.map((shard) => new ResidentShard(shard)),
    { value: Float64Array.from(values), importance: Float64Array.from(importance ?? values.map(() => 1)) },
    fitSettings(fitOptionsSchema.parse(options), 42),
    { exchange: soleExchange(problem.shards.length), backend: wasmGates, ...host },
  );
  const weights = fits.flatMap((fit, s) => {
    const all = new Array<number>(problem.shards[s].cell.length).fill(0);
    fit.records.forEach((record, kept) => (all[record] = fit.weights[kept]));
    return all;
  });
  const errors = times(problem.dense, weights).map(
    (estimate, t) => Math.abs(estimate - values[t]) / (Math.abs(values[t]) || 1),
  );
  return { fits, weights, errors, solve: fits[0].solve, figures: figuresByTarget(fits, problem.targets) };
}
