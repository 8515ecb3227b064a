/** A shard's gates, less those that have closed for good. Late epochs then cost a fraction of the first. */
import { gather, positionsWhere } from '../../common/arrays.js';
import { keepRecords } from '../../matrix/keep-records.js';
import type { SavedArrays } from '../journal.js';
import { ResidentShard } from '../wasm/resident.js';
import {
  copyOf,
  gateState,
  LOG_ALPHA_LIMIT,
  type FillGates,
  type GateBackend,
  type Gates,
  type GateState,
} from './gates.js';

/** A gate below this log α opens in about one epoch of thirty, and the penalty is still pressing it down. */
const CLOSED = -5;
/** Copying the matrix pays only when it shrinks by this much. */
const WORTH_DROPPING = 0.35;

/** For every record of the shard. */
export type TrainedGates = Pick<GateState, 'logWeight' | 'logAlpha'>;

export class LiveGates {
  gates: Gates;
  /** The records that are still trained, unless that is all of them. */
  private live?: Uint32Array;
  private readonly release: () => void;

  /** Goes on from what `save` gave, or else from `first`. */
  constructor(
    private readonly whole: ResidentShard,
    private readonly backend: GateBackend,
    private readonly batchSize: number | undefined,
    first: FillGates,
    saved?: SavedArrays,
  ) {
    this.release = whole.arena.mark();
    this.live = (saved?.live as Uint32Array | undefined)?.slice();
    this.gates = this.open(saved ? copyOf(saved as GateState) : first);
  }

  dropClosed(): void {
    const state = this.gates.state();
    const { logAlpha } = state;
    const open = positionsWhere(logAlpha.length, (r) => logAlpha[r] > CLOSED);
    if (open.length === 0 || open.length > (1 - WORTH_DROPPING) * logAlpha.length) return;
    const remaining = gateState((name) => gather(state[name], open));
    this.dispose();
    this.live = this.live ? gather(this.live, open) : open.slice();
    this.gates = this.open(copyOf(remaining));
  }

  save(): SavedArrays {
    return { ...this.gates.state(), ...(this.live && { live: this.live }) };
  }

  trained(): TrainedGates {
    const state = this.gates.state();
    const inFull = (values: Float32Array, dropped: number): Float32Array => {
      if (!this.live) return values.slice();
      const all = new Float32Array(this.whole.records).fill(dropped);
      this.live.forEach((record, position) => (all[record] = values[position]));
      return all;
    };
    return { logWeight: inFull(state.logWeight, 0), logAlpha: inFull(state.logAlpha, -LOG_ALPHA_LIMIT) };
  }

  dispose(): void {
    this.gates.dispose();
    this.release();
  }

  private open(fill: FillGates): Gates {
    const { whole, live } = this;
    return this.backend(
      live ? new ResidentShard(keepRecords(whole.shard, live), whole.arena) : whole,
      fill,
      this.batchSize,
    );
  }
}
