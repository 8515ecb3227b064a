/** The fitting stage for the states that one thread or calibrator owns. */
import { gather } from '../common/arrays.js';
import { openBackend } from '../fit/backend.js';
import { concentrationIn, type ShardConcentration } from '../fit/concentration.js';
import { fitShards, type FitHost } from '../fit/fit.js';
import type { ShardFit } from '../fit/result.js';
import { fitSettings } from '../fit/settings.js';
import { Arena } from '../fit/wasm/arena.js';
import { ResidentShard } from '../fit/wasm/resident.js';
import { assembleShard, householdsOfRecords, type Origins } from '../matrix/assemble.js';
import type { Chunk } from '../matrix/chunk.js';
import { layOutRows } from '../matrix/layout.js';
import { setStartWeights, setUpstreamStartWeights } from '../matrix/start-weights.js';
import type { Target } from '../targets/target.js';
import type { Manifest } from './prepare.js';

/** A shard's fit, with what each kept record is. */
export interface StateFit extends ShardFit, ShardConcentration {
  readonly household: Uint32Array;
  readonly clone: Uint16Array;
  readonly cell: Uint16Array;
}

export interface LoadedState {
  readonly resident: ResidentShard;
  readonly origins: Origins;
}

/** `chunksOf` gives all of a shard's chunks in order. They are asked for, and let go, one shard at a time. */
export async function loadStates(
  { job, plan }: Manifest,
  targets: readonly Target[],
  owned: readonly number[],
  chunksOf: (shard: number) => Promise<Chunk[]>,
): Promise<LoadedState[]> {
  const layouts = layOutRows(plan.regions, targets);
  const states: LoadedState[] = [];
  for (const index of owned) {
    const arena = new Arena();
    const chunks = await chunksOf(index);
    const { shard, origins } = assembleShard(index, layouts[index].rows, chunks, arena.allocate.bind(arena));
    if (job.fit.preset === 'upstream') setUpstreamStartWeights(shard, targets);
    else setStartWeights(plan, shard, targets);
    states.push({ resident: new ResidentShard(shard, arena), origins });
  }
  return states;
}

export async function fitStates(
  { job }: Manifest,
  targets: readonly Target[],
  states: readonly LoadedState[],
  host: Omit<FitHost, 'backend'>,
): Promise<StateFit[]> {
  const goals = {
    value: Float64Array.from(targets, ({ value }) => value),
    importance: Float64Array.from(targets, ({ importance }) => importance),
  };
  const residents = states.map(({ resident }) => resident);
  const backend = await openBackend(job.fit);
  const fits = await fitShards(residents, goals, fitSettings(job.fit, job.seed), { ...host, backend });
  return fits.map((fit, own) => {
    const { resident, origins } = states[own];
    const weights = new Float64Array(resident.records);
    fit.records.forEach((record, kept) => (weights[record] = fit.weights[kept]));
    return {
      ...fit,
      ...concentrationIn(resident.shard, origins.household, weights),
      household: householdsOfRecords(resident.shard, origins, fit.records),
      clone: gather(origins.clone, fit.records),
      cell: gather(resident.shard.cell, fit.records),
    };
  });
}
