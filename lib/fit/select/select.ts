/** The two ways to choose records. */
import { gather, positionsWhere } from '../../common/arrays.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import type { Part } from '../part.js';
import type { FitSettings } from '../settings.js';
import type { Team } from '../team.js';
import { Entries } from '../wasm/resident.js';
import { cellCensus, shareBudget } from './budget.js';
import { keepBest } from './choice.js';
import { outputGate } from './gates.js';
import { rescueTargets } from './rescue.js';
import { drawSample } from './sample.js';
import { trainGates, type TrainedGates, type Training } from './train.js';

/** The records kept from one shard, in rising order, with the weights from which a refit sets out. */
export interface Selection {
  readonly records: Uint32Array;
  readonly weights: Float64Array;
}

export async function selectByGates(parts: readonly Part[], training: Training): Promise<Selection[]> {
  const { team, settings } = training;
  const shards = parts.map(({ resident }) => resident.shard);
  const censuses = shards.map((shard) => cellCensus(shard, shard.startWeight));
  const budgets =
    settings.budget === undefined ? undefined : await shareBudget(team, shards, censuses, settings.budget);
  const trained = await trainGates(parts, { ...training, budgets });

  const { finalBeta } = settings.gates;
  const choices = shards.map((shard, own) => {
    const merit = trained[own].logAlpha.map((logAlpha, r) =>
      shard.startWeight[r] > 0 ? logAlpha : -Infinity,
    );
    return keepBest(shard, merit, budgets?.[own] ?? openGates(shard, merit, finalBeta));
  });
  await rescueTargets(team, parts, choices, budgets !== undefined);
  return choices.map(({ kept }, own) => {
    const records = positionsWhere(kept.length, (r) => kept[r] === 1);
    const weights = settings.refit
      ? spreadCellWeight(shards[own], records, censuses[own].weight)
      : gatedWeights(trained[own], records, finalBeta);
    return { records, weights };
  });
}

/** How many gates are open in each cell, but at least one wherever there is a record to keep. */
function openGates(shard: Shard, merit: Float32Array, beta: number): Float64Array {
  const open = new Float64Array(cellCount(shard));
  const least = new Float64Array(cellCount(shard));
  merit.forEach((logAlpha, r) => {
    if (logAlpha > -Infinity) least[shard.cell[r]] = 1;
    if (outputGate(logAlpha, beta) > 0) open[shard.cell[r]]++;
  });
  return open.map((count, cell) => Math.max(count, least[cell]));
}

/** A record that was kept in spite of a closed gate has its whole weight. */
function gatedWeights(
  { logWeight, logAlpha }: TrainedGates,
  records: Uint32Array,
  beta: number,
): Float64Array {
  return Float64Array.from(records, (r) => Math.exp(logWeight[r]) * (outputGate(logAlpha[r], beta) || 1));
}

/** Start weights, raised so that each cell's kept records carry all of its weight. */
function spreadCellWeight(shard: Shard, records: Uint32Array, cellWeight: Float64Array): Float64Array {
  const weights = gather(shard.startWeight, records);
  const keptWeight = new Float64Array(cellWeight.length);
  records.forEach((r, kept) => (keptWeight[shard.cell[r]] += weights[kept]));
  return weights.map((weight, kept) => {
    const cell = shard.cell[records[kept]];
    return weight * (cellWeight[cell] / keptWeight[cell]);
  });
}

/** Each drawn record stands for its start weight over its chance, so the refit keeps the dense objective. */
export async function selectBySampling(
  parts: readonly Part[],
  dense: readonly Float64Array[],
  { team, settings }: { readonly team: Team; readonly settings: FitSettings },
): Promise<Selection[]> {
  const shards = parts.map(({ resident }) => resident.shard);
  const censuses = shards.map((shard, own) => cellCensus(shard, dense[own]));
  const budgets = await shareBudget(team, shards, censuses, settings.budget ?? 0);
  const squared = parts.map(({ resident }, own) => resident.totals(dense[own], Entries.squared));
  await team.complete(squared);
  const choices = parts.map((part, own) =>
    drawSample(part, dense[own], squared[own], budgets[own], settings.seed),
  );
  const rescued = await rescueTargets(team, parts, choices, true);
  return choices.map(({ kept, merit: chance }, own) => {
    for (const record of rescued[own]) chance[record] = 1;
    const records = positionsWhere(kept.length, (r) => kept[r] === 1);
    return { records, weights: Float64Array.from(records, (r) => shards[own].startWeight[r] / chance[r]) };
  });
}
