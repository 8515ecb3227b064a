import type { NumberArray } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import {
  biasCorrected,
  gateState,
  type Adam,
  type FillGates,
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

type ByRecord = keyof GateState | 'gate' | 'logStart' | 'key';

/** A tile, with the address of its part of each array by record. Finding those anew slows an epoch. */
type GateTile = Readonly<Record<ByRecord, number> & { tile: Tile }>;

function gateTile(tile: Tile, arrays: Record<ByRecord, NumberArray>): GateTile {
  const addresses = Object.entries(arrays).map(([name, array]) => [
    name,
    array.byteOffset + array.BYTES_PER_ELEMENT * tile.from,
  ]);
  return Object.fromEntries([['tile', tile], ...addresses]) as GateTile;
}

/** Its micro-batches are always tiles, which fit a core's cache, so it takes no batch size. */
export const wasmGates: GateBackend = (resident, fill) => new WasmGates(resident, fill);

class WasmGates implements Gates {
  readonly dispose: () => void;
  private readonly kernels: Kernels;
  private readonly shard: Shard;
  private readonly tiles: Tiles;
  private readonly parameters: GateState;
  private readonly gateTiles: readonly GateTile[];
  /** Memory that is never written takes no room, so a fit with no anchor does not pay for this. */
  private readonly logStart: Float32Array;
  private anchored = false;
  /** For each stratum. */
  private readonly noise: Float32Array;
  private readonly cellPenalty: Float32Array;
  private readonly cellShift: Float32Array;
  private readonly cellOpen: Float64Array;
  /** The addresses of numbers for one tile, and of the noise. */
  private readonly scratch: Record<'byWeight' | 'byAlpha' | 'penalty' | 'spare' | 'noise', number>;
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
    // The first pass leaves each gate for the second.
    const gate = floats(records);
    this.logStart = floats(records);
    const arrays = { ...this.parameters, gate, logStart: this.logStart, key: shard.key };
    this.gateTiles = this.tiles.all.map((tile) => gateTile(tile, arrays));
    this.noise = floats(STRATA);
    [this.cellPenalty, this.cellShift] = [cellCount(shard), cellCount(shard)].map(floats);
    this.cellOpen = arena.allocate(Float64Array, cellCount(shard));
    const [byAlpha, penalty, spare] = [0, 1, 2].map(
      () => floats(this.tiles.byRecord.length + STAGGER).byteOffset,
    );
    this.scratch = {
      byWeight: this.tiles.byRecord.byteOffset,
      byAlpha,
      penalty,
      spare,
      noise: this.noise.byteOffset,
    };
  }

  estimate(beta: number, noiseKey?: number): Float64Array {
    const { ahead } = this;
    this.ahead = undefined;
    if (ahead?.beta === beta && ahead.noiseKey === noiseKey) return ahead.estimates;
    this.beginEstimate(noiseKey);
    for (const at of this.gateTiles) this.estimateTile(at, beta, noiseKey);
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
    const adam = biasCorrected(step.adam, step.epoch);
    for (const at of this.gateTiles) {
      tiles.project(at.tile);
      this.chainTile(at, step);
      this.stepTile(at, adam, anchor?.pull);
      if (next) this.estimateTile(at, next.beta, next.noiseKey);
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

  private estimateTile({ tile, key, logWeight, logAlpha, gate }: GateTile, beta: number, noiseKey = 0): void {
    const { kernels } = this;
    const { byWeight, spare: picks, noise } = this.scratch;
    kernels.pickNoise(tile.count, key, noiseKey, noise, picks);
    kernels.openGates(tile.count, picks, logAlpha, beta, gate);
    kernels.weighGates(tile.count, logWeight, gate, byWeight);
    this.tiles.accumulate(tile);
  }

  /** Turns the gradient by weight into those by θ and by log α, and counts the open gates. */
  private chainTile(
    { tile: { count, cell }, logWeight, logAlpha, gate }: GateTile,
    { lambdaL0, lambdaL2, beta }: GateStep,
  ): void {
    const { kernels, cellOpen } = this;
    const { byWeight, byAlpha, spare: open, penalty } = this.scratch;
    const byCell = lambdaL0.length > 1;
    if (byCell) kernels.spreadByCell(count, cell, this.cellPenalty.byteOffset, penalty);
    else kernels.fill(1, lambdaL0[0], penalty);
    kernels.exponentiate(count, logWeight, logAlpha, openShift(beta), byAlpha, open);
    kernels.chainGradients(count, gate, byWeight, byAlpha, open, penalty, byCell ? 16 : 0, beta, lambdaL2);
    if (byCell) kernels.addByCell(count, cell, open, cellOpen.byteOffset);
    else cellOpen[0] += kernels.addUp(count, open);
  }

  private stepTile(at: GateTile, { learningRate, decay, squareDecay, epsilon }: Adam, pull?: number): void {
    const { kernels, scratch } = this;
    const { count, cell } = at.tile;
    kernels.stepAdam(
      count,
      at.logWeight,
      at.logAlpha,
      at.weightMean,
      at.weightSquare,
      at.alphaMean,
      at.alphaSquare,
      scratch.byWeight,
      scratch.byAlpha,
      learningRate,
      decay,
      squareDecay,
      epsilon,
    );
    if (pull !== undefined)
      kernels.anchorWeights(count, at.logWeight, at.logStart, cell, this.cellShift.byteOffset, pull);
  }

  private setAnchor(shift: Float64Array): void {
    const { logStart, shard } = this;
    this.cellShift.set(shift);
    if (!this.anchored)
      for (let r = 0; r < logStart.length; r++) logStart[r] = Math.log(shard.startWeight[r] || 1);
    this.anchored = true;
  }
}
