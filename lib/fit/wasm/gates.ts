import { cellCount, type Shard } from '../../matrix/shard.js';
import {
  gateState,
  type FillGates,
  LOG_ALPHA_LIMIT,
  LOG_WEIGHT_LIMIT,
  openShift,
  type GateBackend,
  type Gates,
  type GateState,
  type GateStep,
} from '../select/gates.js';
import type { Kernels } from './arena.js';
import type { ResidentShard } from './resident.js';
import { Tiles, type Tile } from './tiles.js';

/** The address of a tile's part of an array by record. */
function at(array: Float32Array | Uint32Array | Uint16Array, { from }: Tile): number {
  return array.byteOffset + array.BYTES_PER_ELEMENT * from;
}

/** Its micro-batches are always tiles, which fit a core's cache, so it takes no batch size. */
export const wasmGates: GateBackend = (resident, fill) => new WasmGates(resident, fill);

class WasmGates implements Gates {
  readonly dispose: () => void;
  private readonly kernels: Kernels;
  private readonly shard: Shard;
  private readonly tiles: Tiles;
  private readonly parameters: GateState;
  /** The first pass leaves each gate for the second. */
  private readonly gate: Float32Array;
  /** Memory that is never written takes no room, so a fit with no anchor does not pay for this. */
  private readonly logStart: Float32Array;
  private anchored = false;
  private readonly cellPenalty: Float32Array;
  private readonly cellShift: Float32Array;
  private readonly cellOpen: Float64Array;
  /** The addresses of numbers for one tile. */
  private readonly scratch: Record<'byWeight' | 'byAlpha' | 'spare', number>;
  /** A first pass that was made along with the last step. */
  private ahead?: GateStep['next'] & { readonly estimates: Float64Array };

  constructor({ arena, shard, records }: ResidentShard, fill: FillGates) {
    this.dispose = arena.mark();
    this.kernels = arena.kernels;
    this.shard = shard;
    this.tiles = new Tiles(arena, shard);
    const floats = (length: number): Float32Array => arena.allocate(Float32Array, length);
    this.parameters = gateState(() => floats(records));
    fill(this.parameters);
    [this.gate, this.logStart] = [records, records].map(floats);
    [this.cellPenalty, this.cellShift] = [cellCount(shard), cellCount(shard)].map(floats);
    this.cellOpen = arena.allocate(Float64Array, cellCount(shard));
    const [byAlpha, spare] = [0, 1].map(() => floats(this.tiles.byRecord.length).byteOffset);
    this.scratch = { byWeight: this.tiles.byRecord.byteOffset, byAlpha, spare };
  }

  estimate(beta: number, noiseKey?: number): Float64Array {
    const { ahead } = this;
    this.ahead = undefined;
    if (ahead?.beta === beta && ahead.noiseKey === noiseKey) return ahead.estimates;
    for (const tile of this.tiles.all) this.estimateTile(tile, beta, noiseKey);
    return this.tiles.takeTotals();
  }

  step(step: GateStep): Float64Array {
    const { tiles } = this;
    const { lambdaL0, anchor, next } = step;
    tiles.setFactors(step.rowGradient);
    this.cellPenalty.set(lambdaL0);
    this.cellOpen.fill(0);
    if (anchor) this.setAnchor(anchor.shift);
    for (const tile of tiles.all) {
      tiles.project(tile);
      this.penaliseTile(tile, step);
      this.stepTile(tile, step);
      if (anchor) this.anchorTile(tile, anchor.pull);
      if (next) this.estimateTile(tile, next.beta, next.noiseKey);
    }
    this.ahead = next && { ...next, estimates: tiles.takeTotals() };
    return this.cellOpen.slice(0, lambdaL0.length);
  }

  state(): GateState {
    return this.parameters;
  }

  private estimateTile(tile: Tile, beta: number, noiseKey: number | undefined): void {
    const { kernels, parameters } = this;
    const { byWeight, spare: noise } = this.scratch;
    const gate = at(this.gate, tile);
    if (noiseKey === undefined) kernels.fill(tile.count, 0, noise);
    else kernels.drawNoise(tile.count, at(this.shard.key, tile), noiseKey, noise);
    kernels.openGates(tile.count, noise, at(parameters.logAlpha, tile), beta, gate);
    kernels.weighGates(tile.count, at(parameters.logWeight, tile), gate, byWeight);
    this.tiles.accumulate(tile);
  }

  /** Starts the gradient by log α with the penalty's part, and counts the open gates. */
  private penaliseTile(tile: Tile, { lambdaL0, beta }: GateStep): void {
    const { kernels, cellOpen } = this;
    const { byAlpha, spare: open } = this.scratch;
    const [cell, byCell] = [at(this.shard.cell, tile), lambdaL0.length > 1];
    if (byCell) kernels.spreadByCell(tile.count, cell, this.cellPenalty.byteOffset, byAlpha);
    else kernels.fill(tile.count, lambdaL0[0], byAlpha);
    kernels.penaliseGates(tile.count, at(this.parameters.logAlpha, tile), openShift(beta), byAlpha, open);
    if (byCell) kernels.addByCell(tile.count, cell, open, cellOpen.byteOffset);
    else cellOpen[0] += kernels.addUp(tile.count, open);
  }

  private stepTile(tile: Tile, { epoch, beta, lambdaL2, adam }: GateStep): void {
    const { kernels, parameters } = this;
    const { byWeight, byAlpha } = this.scratch;
    const { count } = tile;
    kernels.chainGradients(
      count,
      at(this.gate, tile),
      at(parameters.logWeight, tile),
      beta,
      lambdaL2,
      byWeight,
      byAlpha,
    );
    const correction = Math.sqrt(1 - adam.squareDecay ** epoch);
    const rate = (adam.learningRate * correction) / (1 - adam.decay ** epoch);
    const move = (gradient: number, limit: number, ...arrays: Float32Array[]): void => {
      const [value, mean, square] = arrays.map((array) => at(array, tile));
      const { decay, squareDecay, epsilon } = adam;
      kernels.stepAdam(
        count,
        value,
        gradient,
        mean,
        square,
        limit,
        rate,
        decay,
        squareDecay,
        epsilon * correction,
      );
    };
    move(byWeight, LOG_WEIGHT_LIMIT, parameters.logWeight, parameters.weightMean, parameters.weightSquare);
    move(byAlpha, LOG_ALPHA_LIMIT, parameters.logAlpha, parameters.alphaMean, parameters.alphaSquare);
  }

  private setAnchor(shift: Float64Array): void {
    const { logStart, shard } = this;
    this.cellShift.set(shift);
    if (!this.anchored)
      for (let r = 0; r < logStart.length; r++) logStart[r] = Math.log(shard.startWeight[r] || 1);
    this.anchored = true;
  }

  private anchorTile(tile: Tile, pull: number): void {
    const { kernels } = this;
    const { spare: shift } = this.scratch;
    kernels.spreadByCell(tile.count, at(this.shard.cell, tile), this.cellShift.byteOffset, shift);
    kernels.anchorWeights(
      tile.count,
      at(this.parameters.logWeight, tile),
      at(this.logStart, tile),
      shift,
      pull,
      LOG_WEIGHT_LIMIT,
    );
  }
}
