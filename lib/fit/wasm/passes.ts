/** The two float32 products of an epoch, by whichever kernels suit the shard. */
import { cellCount, patternCount } from '../../matrix/shard.js';
import type { ResidentShard } from './resident.js';

/** Every number is an address. */
export interface Passes {
  /** byRow += A · weights */
  accumulate(batch: number, weights: number): void;
  /** Call it once `byRow` holds the factors, before `project`. */
  takeFactors(): void;
  /** result = Aᵀ · byRow */
  project(batch: number, result: number): void;
}

export function passesOver({ arena, shard, matrix, records }: ResidentShard, byRow: Float64Array): Passes {
  const { kernels } = arena;
  const [cells, patterns] = [cellCount(shard), patternCount(shard)];
  const vectors = Math.ceil(cells / 4);
  // On a grid, a pattern costs as much in the cells that it is not in.
  if (records < patterns * vectors || shard.slots.index.length === 0) {
    return {
      accumulate: (batch, weights) => kernels.accumulate32(matrix, batch, weights, byRow.byteOffset),
      takeFactors: () => undefined,
      project: (batch, result) => kernels.project32(matrix, batch, byRow.byteOffset, result),
    };
  }
  const slots = shard.slots.index.reduce((most, slot) => Math.max(most, slot), 0) + 1;
  const makeGrid = (): { lines: Float32Array; address: number } => {
    const [line, lines] = [1, slots].map((count) => arena.allocate(Float32Array, count * 4 * vectors));
    const fields = Uint32Array.of(line.byteOffset, lines.byteOffset, 16 * vectors, slots, cells, patterns);
    return { lines, address: arena.copy(fields).byteOffset };
  };
  const [sums, factors] = [makeGrid(), makeGrid()];
  return {
    accumulate: (batch, weights) =>
      kernels.accumulateGrid(matrix, batch, sums.address, weights, byRow.byteOffset),
    takeFactors() {
      for (let slot = 0; slot < slots; slot++) {
        for (let cell = 0; cell < cells; cell++)
          factors.lines[4 * vectors * slot + cell] = byRow[shard.rows.cellStart[cell] + slot];
      }
    },
    project: (batch, result) => kernels.projectGrid(matrix, batch, factors.address, byRow.byteOffset, result),
  };
}
