import { cellCount, type Shard } from '../../matrix/shard.js';
import {
  gateState,
  type FillGates,
  GATE_ARRAYS,
  openShift,
  type GateBackend,
  type Gates,
  type GateState,
  type GateStep,
} from '../select/gates.js';
import { STRATA, strataNoise } from '../select/noise.js';
import type { Kernels } from './arena.js';
import type { ResidentShard } from './resident.js';
import { Tiles, type Tile } from './tiles.js';

/** Arrays that start a multiple of 4 KiB apart slow each other in a loop. */
const STAGGER = 200;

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
  /** For each stratum. */
  private readonly noise: Float32Array;
  private readonly cellPenalty: Float32Array;
  private readonly cellShift: Float32Array;
  private readonly cellOpen: Float64Array;
  /** The addresses of numbers for one tile. */
  private readonly scratch: Record<'byWeight' | 'byAlpha' | 'penalty' | 'spare', number>;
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
    this.noise = floats(STRATA);
    [this.cellPenalty, this.cellShift] = [cellCount(shard), cellCount(shard)].map(floats);
    this.cellOpen = arena.allocate(Float64Array, cellCount(shard));
    const [byAlpha, penalty, spare] = [0, 1, 2].map(
      () => floats(this.tiles.byRecord.length + STAGGER).byteOffset,
    );
    this.scratch = { byWeight: this.tiles.byRecord.byteOffset, byAlpha, penalty, spare };
  }

  estimate(beta: number, noiseKey?: number): Float64Array {
    const { ahead } = this;
    this.ahead = undefined;
    if (ahead?.beta === beta && ahead.noiseKey === noiseKey) return ahead.estimates;
    this.beginEstimate(noiseKey);
    for (const tile of this.tiles.all) this.estimateTile(tile, beta, noiseKey);
    return this.tiles.takeTotals();
  }

  step(step: GateStep): Float64Array {
    const { tiles } = this;
    const { lambdaL0, anchor, next } = step;
    tiles.setFactors(step.rowGradient);
    if (next) this.beginEstimate(next.noiseKey);
    this.cellPenalty.set(lambdaL0);
    this.cellOpen.fill(0);
    if (anchor) this.setAnchor(anchor.shift);
    for (const tile of tiles.all) {
      tiles.project(tile);
      this.chainTile(tile, step);
      this.stepTile(tile, step);
      if (next) this.estimateTile(tile, next.beta, next.noiseKey);
    }
    this.ahead = next && { ...next, estimates: tiles.takeTotals() };
    return this.cellOpen.slice(0, lambdaL0.length);
  }

  state(): GateState {
    return this.parameters;
  }

  private beginEstimate(noiseKey: number | undefined): void {
    if (noiseKey === undefined) this.noise.fill(0);
    else this.noise.set(strataNoise(noiseKey));
    this.tiles.clearTotals();
  }

  private estimateTile(tile: Tile, beta: number, noiseKey = 0): void {
    const { kernels, parameters } = this;
    const { byWeight, spare: picks } = this.scratch;
    const gate = at(this.gate, tile);
    kernels.pickNoise(tile.count, at(this.shard.key, tile), noiseKey, this.noise.byteOffset, picks);
    kernels.openGates(tile.count, picks, at(parameters.logAlpha, tile), beta, gate);
    kernels.weighGates(tile.count, at(parameters.logWeight, tile), gate, byWeight);
    this.tiles.accumulate(tile);
  }

  /** Turns the gradient by weight into those by θ and by log α, and counts the open gates. */
  private chainTile(tile: Tile, { lambdaL0, lambdaL2, beta }: GateStep): void {
    const { kernels, parameters, cellOpen } = this;
    const { byWeight, byAlpha, spare: open, penalty } = this.scratch;
    const { count } = tile;
    const [cell, byCell] = [at(this.shard.cell, tile), lambdaL0.length > 1];
    if (byCell) kernels.spreadByCell(count, cell, this.cellPenalty.byteOffset, penalty);
    else kernels.fill(1, lambdaL0[0], penalty);
    const [theta, alpha] = [at(parameters.logWeight, tile), at(parameters.logAlpha, tile)];
    kernels.exponentiate(count, theta, alpha, openShift(beta), byAlpha, open);
    const gate = at(this.gate, tile);
    kernels.chainGradients(count, gate, byWeight, byAlpha, open, penalty, byCell ? 16 : 0, beta, lambdaL2);
    if (byCell) kernels.addByCell(count, cell, open, cellOpen.byteOffset);
    else cellOpen[0] += kernels.addUp(count, open);
  }

  private stepTile(tile: Tile, { epoch, adam, anchor }: GateStep): void {
    const { kernels, parameters } = this;
    const { decay, squareDecay } = adam;
    const correction = Math.sqrt(1 - squareDecay ** epoch);
    const rate = (adam.learningRate * correction) / (1 - decay ** epoch);
    const arrays = GATE_ARRAYS.map((name) => at(parameters[name], tile));
    const { byWeight, byAlpha } = this.scratch;
    kernels.stepAdam(
      tile.count,
      ...arrays,
      byWeight,
      byAlpha,
      rate,
      decay,
      squareDecay,
      adam.epsilon * correction,
    );
    if (!anchor) return;
    const [theta, logStart, cell] = [parameters.logWeight, this.logStart, this.shard.cell].map((array) =>
      at(array, tile),
    );
    kernels.anchorWeights(tile.count, theta, logStart, cell, this.cellShift.byteOffset, anchor.pull);
  }

  private setAnchor(shift: Float64Array): void {
    const { logStart, shard } = this;
    this.cellShift.set(shift);
    if (!this.anchored)
      for (let r = 0; r < logStart.length; r++) logStart[r] = Math.log(shard.startWeight[r] || 1);
    this.anchored = true;
  }
}
