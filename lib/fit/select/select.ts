/** The two ways to choose records. */
import { positionsWhere } from '../../common/arrays.js';
import { keyFor, uniform } from '../../common/random.js';
import { keepRecords } from '../../matrix/keep-records.js';
import { cellCount, type Shard } from '../../matrix/shard.js';
import { Journal } from '../journal.js';
import type { Part } from '../part.js';
import type { FitSettings } from '../settings.js';
import type { Team } from '../team.js';
import { Entries, ResidentShard } from '../wasm/resident.js';
import { cellCensus, shareBudget } from './budget.js';
import { keepBest } from './choice.js';
import { logit, outputGate } from './gates.js';
import type { TrainedGates } from './live-gates.js';
import { priorOfKept } from './prior.js';
import { rescueTargets } from './rescue.js';
import { drawSample } from './sample.js';
import { trainGates, type Training } from './train.js';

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
  const lastDraw = keyFor(settings.seed, 'last gate draw');
  const choices = shards.map((shard, own) => {
    // Under a budget the gates are drawn once more. Where training has not yet parted them, ranking by log α
    // alone would keep only the records that push hardest one way.
    const noise = (r: number): number => (budgets ? logit(uniform(shard.key[r], lastDraw)) : 0);
    const merit = trained[own].logAlpha;
    for (let r = 0; r < merit.length; r++)
      merit[r] = shard.startWeight[r] > 0 ? merit[r] + noise(r) : -Infinity;
    return keepBest(shard, merit, budgets?.[own] ?? openGates(shard, merit, finalBeta));
  });
  await rescueTargets(team, parts, choices, budgets !== undefined);
  const selections = choices.map(({ kept }, own) => {
    const records = positionsWhere(kept.length, (r) => kept[r] === 1);
    const weights =
      budgets || settings.refit
        ? priorOfKept(shards[own], records, censuses[own])
        : gatedWeights(trained[own], records, finalBeta);
    return { records, weights };
  });
  return budgets && !settings.refit ? weighByDescent(parts, selections, training) : selections;
}

const HELD_OPEN = { keepProbability: 1 - 1e-8, lambdaL0: 0 };
const DESCENT_RATE = 0.03;

/** With no refit to come, a budget's records get their weights from as many epochs again, gates held open. */
async function weighByDescent(
  parts: readonly Part[],
  selections: readonly Selection[],
  training: Training,
): Promise<Selection[]> {
  const { team, settings } = training;
  const kept = parts.map((part, own) => {
    const { records, weights } = selections[own];
    const shard = { ...keepRecords(part.resident.shard, records), startWeight: weights };
    return { ...part, resident: new ResidentShard(shard, part.resident.arena) };
  });
  const gates = {
    ...settings.gates,
    ...HELD_OPEN,
    adam: { ...settings.gates.adam, learningRate: DESCENT_RATE },
  };
  const trained = await trainGates(kept, {
    ...training,
    journal: new Journal(team),
    settings: { ...settings, gates },
  });
  return selections.map(({ records }, own) => ({
    records,
    weights: Float64Array.from(trained[own].logWeight, Math.exp),
  }));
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
