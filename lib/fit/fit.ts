/** Select, then refit: one owner's share of a fit, the same in a thread and in a cluster's calibrator. */
import { gather, positionsWhere } from '../common/arrays.js';
import { keepRecords } from '../matrix/keep-records.js';
import { NO_TARGET } from '../matrix/shard.js';
import { Journal, type Checkpoints, type FitProgress } from './journal.js';
import { prepareParts, type Goals, type Part } from './part.js';
import { calibrate, ratioLimits, type Calibrated, type Calibration } from './refit/calibrate.js';
import type { ShardFit } from './result.js';
import { selectByGates, selectBySampling, type Selection } from './select/select.js';
import { cellCensus } from './select/budget.js';
import type { GateBackend } from './select/gates.js';
import type { FitSettings } from './settings.js';
import { Team, type Exchange } from './team.js';
import { Entries, ResidentShard } from './wasm/resident.js';

/** What surrounds a fit. */
export interface FitHost {
  readonly exchange: Exchange;
  readonly backend: GateBackend;
  readonly checkpoints?: Checkpoints;
  /** Called only for the owner of shard 0. */
  readonly onProgress?: (progress: FitProgress) => void;
}

type Outcome = Pick<ShardFit, 'records' | 'weights' | 'opponent' | 'solve'>;

/** Fits the one or more shards that the caller owns, and leaves them as they were, to be fitted again. */
export async function fitShards(
  residents: readonly ResidentShard[],
  goals: Goals,
  settings: FitSettings,
  host: FitHost,
): Promise<ShardFit[]> {
  const shards = residents.map(({ shard }) => shard);
  const team = new Team(host.exchange, shards);
  const journal = new Journal(team, host.checkpoints, host.onProgress);
  const releases = residents.map(({ arena }) => arena.mark());
  try {
    const parts = await prepareParts(team, residents, goals);
    const calibration: Calibration = { team, journal, settings, thinning: 1, stage: 'solve' };
    const outcomes = await METHODS[settings.method](parts, calibration, host.backend);
    return outcomes.map((outcome, own) => ({
      ...outcome,
      ...measure(residents[own], outcome),
      log: journal.logs[own],
    }));
  } finally {
    for (const release of releases) release();
  }
}

type Method = (parts: readonly Part[], calibration: Calibration, backend: GateBackend) => Promise<Outcome[]>;

const METHODS: Record<FitSettings['method'], Method> = {
  async dense(parts, calibration) {
    const { weights, opponents, steps, settled } = await calibrateAll(parts, calibration);
    const opponent = await opponents();
    return weights.map((all, own) => {
      const records = positionsWhere(all.length, (record) => all[record] !== 0);
      return {
        records,
        weights: gather(all, records),
        opponent: opponent[own],
        solve: { epochs: 0, steps, settled },
      };
    });
  },

  async sample(parts, calibration) {
    const releases = parts.map(({ resident }) => resident.arena.mark());
    const dense = await calibrateAll(parts, calibration);
    const selections = await selectBySampling(parts, dense.weights, calibration);
    for (const release of releases) release();
    return refit(parts, selections, calibration, dense);
  },

  async l0(parts, calibration, backend) {
    return refit(parts, await selectByGates(parts, { ...calibration, backend }), calibration);
  },
};

function calibrateAll(parts: readonly Part[], calibration: Calibration): Promise<Calibrated> {
  const candidates = parts.map((part) => ({
    part,
    resident: part.resident,
    prior: part.resident.shard.startWeight,
  }));
  return calibrate(candidates, calibration);
}

async function refit(
  parts: readonly Part[],
  selections: readonly Selection[],
  calibration: Calibration,
  dense?: Calibrated,
): Promise<Outcome[]> {
  const { team, settings } = calibration;
  const [all, kept] = await team.sum(
    parts.map(({ resident }, own) => [resident.records, selections[own].records.length]),
  );
  const thinning = all / kept;
  const { epochs } = settings.gates;
  if (!settings.refit) {
    const [low, high] = ratioLimits(settings, thinning);
    return selections.map(({ records, weights }, own) => {
      const { shard, rows } = parts[own].resident;
      const start = gather(shard.startWeight, records);
      const limited = weights.map((weight, r) => Math.min(Math.max(weight, low * start[r]), high * start[r]));
      return {
        records,
        weights: limited,
        opponent: new Int32Array(rows).fill(NO_TARGET),
        solve: { epochs, steps: 0 },
      };
    });
  }
  const candidates = parts.map((part, own) => {
    const { shard, arena } = part.resident;
    const resident = new ResidentShard(keepRecords(shard, selections[own].records), arena);
    return { part, resident, prior: arena.copy(selections[own].weights), mu: dense?.mu?.[own] };
  });
  const { weights, opponents, steps, settled } = await calibrate(candidates, {
    ...calibration,
    thinning,
    stage: 'refit',
  });
  const opponent = await opponents();
  const solve = { epochs, steps: steps + (dense?.steps ?? 0), settled };
  return selections.map(({ records }, own) => ({
    records,
    weights: weights[own].slice(),
    opponent: opponent[own],
    solve,
  }));
}

/** Works from the full matrix and the final weights, so that nothing the fit believed is taken on trust. */
function measure(
  resident: ResidentShard,
  { records, weights }: Outcome,
): Omit<ShardFit, keyof Outcome | 'log'> {
  const { shard } = resident;
  return {
    index: shard.index,
    startByCell: cellCensus(shard, shard.startWeight).weight,
    target: shard.rows.target,
    estimate: resident.totalsOf((all) => records.forEach((record, kept) => (all[record] = weights[kept]))),
    startEstimate: resident.totals(shard.startWeight),
    support: resident.totalsOf((all) => all.fill(1), Entries.ones),
    keptSupport: resident.totalsOf((all) => records.forEach((record) => (all[record] = 1)), Entries.ones),
  };
}
