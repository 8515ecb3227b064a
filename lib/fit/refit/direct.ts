/**
 * Solves a Newton system by block elimination: each cell into its shard's wide rows, those into the shared rows,
 * and then back. Shards exchange only the shared block.
 */
import { cellCount, patternCount, slotEntries, type Shard } from '../../matrix/shard.js';
import type { Team } from '../team.js';
import type { ResidentShard } from '../wasm/resident.js';

/** One shard's part of (A · diag(slopes) · Aᵀ + diag(ridge)) · x = right. Shared rows are whole in each. */
export interface LinearPart {
  readonly resident: ResidentShard;
  /** For each record, in the arena. */
  readonly slopes: Float64Array;
  readonly ridge: Float64Array;
  readonly right: Float64Array;
}

export type LinearSolver = (team: Team, parts: readonly LinearPart[]) => Promise<Float64Array[]>;

export const solveDirectly: LinearSolver = async (team, parts) => {
  const systems = parts.map((part) => new BlockSystem(part));
  const shared = await team.sum(systems.map((system) => system.reduceToShared()));
  // Every shard would find the same shared solution, so one of them does the work.
  const sharedSolution = systems[0].solveShared(shared);
  const solutions = systems.map((system) => system.finish(sharedSolution));
  for (const system of systems) system.release();
  return solutions;
};

/** Roughly the multiplications and the bytes that a direct solve takes for one shard. */
export function directCost(shard: Shard): { work: number; bytes: number } {
  const { cellStart, shared } = shard.rows;
  const wide = cellStart[0];
  // Exchanging a number costs far more than multiplying one.
  let work = (wide ** 3 - shared ** 3) / 6 + 20 * shared ** 2;
  let numbers = wide ** 2;
  for (let cell = 0; cell < cellCount(shard); cell++) {
    const size = cellStart[cell + 1] - cellStart[cell];
    work += ((wide + size) ** 3 - wide ** 3) / 6;
    numbers += size * (wide + size);
  }
  for (let p = 0; p < patternCount(shard); p++) {
    const wideEntries = shard.wide.start[p + 1] - shard.wide.start[p];
    const inSlots = slotEntries(shard, p);
    const records = shard.recordStart[p + 1] - shard.recordStart[p];
    work += wideEntries ** 2 / 2 + records * inSlots * (wideEntries + inSlots / 2);
  }
  return { work, bytes: 8 * numbers };
}

class BlockSystem {
  readonly release: () => void;
  private readonly shared: number;
  private readonly wide: number;
  private readonly wideBlock: Float64Array;
  private readonly cells: { block: number; first: number; size: number }[];
  private readonly ridge: Float64Array;
  /** The right-hand side, and then the solution. */
  private readonly right: Float64Array;

  constructor(private readonly part: LinearPart) {
    const { arena, shard, matrix } = part.resident;
    const { cellStart } = shard.rows;
    this.release = arena.mark();
    this.shared = shard.rows.shared;
    this.wide = cellStart[0];
    this.wideBlock = arena.allocate(Float64Array, this.wide ** 2);
    this.cells = Array.from({ length: cellCount(shard) }, (_, cell) => {
      const size = cellStart[cell + 1] - cellStart[cell];
      return {
        block: arena.allocate(Float64Array, size * (this.wide + size)).byteOffset,
        first: cellStart[cell],
        size,
      };
    });
    this.ridge = arena.copy(part.ridge);
    this.right = arena.copy(part.right).fill(0, 0, this.shared);
    const blocks = arena.copy(Uint32Array.from(this.cells, ({ block }) => block));
    arena.kernels.addHessian(matrix, part.slopes.byteOffset, this.wideBlock.byteOffset, blocks.byteOffset);
  }

  /** This shard's part of the shared rows' system: the lower triangle, then the right-hand side. */
  reduceToShared(): Float64Array {
    const { shared, wide } = this;
    for (const { block, first, size } of this.cells) this.eliminate(block, wide + size, first, size, wide);
    this.eliminate(this.wideLine(shared), wide, shared, wide - shared, shared);
    const packed = new Float64Array(triangle(shared) + shared);
    for (let row = 0; row < shared; row++)
      packed.set(this.wideBlock.subarray(row * wide, row * wide + row + 1), triangle(row));
    packed.set(this.right.subarray(0, shared), triangle(shared));
    return packed;
  }

  solveShared(packed: Float64Array): Float64Array {
    const { shared, wide } = this;
    for (let row = 0; row < shared; row++) {
      this.wideBlock.set(packed.subarray(triangle(row), triangle(row + 1)), row * wide);
      this.right[row] = this.part.right[row] + packed[triangle(shared) + row];
    }
    this.eliminate(this.wideLine(0), wide, 0, shared, 0);
    this.substitute(this.wideLine(0), wide, 0, shared, 0);
    return this.right.slice(0, shared);
  }

  finish(sharedSolution: Float64Array): Float64Array {
    const { shared, wide } = this;
    this.right.set(sharedSolution);
    this.substitute(this.wideLine(shared), wide, shared, wide - shared, shared);
    for (const { block, first, size } of this.cells) this.substitute(block, wide + size, first, size, wide);
    return this.right.slice();
  }

  private wideLine(row: number): number {
    return this.wideBlock.byteOffset + 8 * row * this.wide;
  }

  private eliminate(block: number, stride: number, first: number, size: number, cross: number): void {
    const [ridge, right] = [this.ridge.byteOffset + 8 * first, this.right.byteOffset + 8 * first];
    const parent = [this.wideBlock.byteOffset, this.wide, this.right.byteOffset];
    this.part.resident.arena.kernels.eliminate(block, stride, size, cross, ridge, right, ...parent);
  }

  private substitute(block: number, stride: number, first: number, size: number, cross: number): void {
    const { byteOffset } = this.right;
    this.part.resident.arena.kernels.substitute(
      block,
      stride,
      size,
      cross,
      byteOffset + 8 * first,
      byteOffset,
    );
  }
}

function triangle(rows: number): number {
  return (rows * (rows + 1)) / 2;
}
