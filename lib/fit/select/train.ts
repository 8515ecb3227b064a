/** Trains the gates: full-batch gradient descent, accumulated over micro-batches and shards. */
import { total } from '../../common/arrays.js';
import { keyFor, keyWith, normal } from '../../common/random.js';
import { type Shard } from '../../matrix/shard.js';
import type { Journal, SavedArrays } from '../journal.js';
import type { Part } from '../part.js';
import type { FitSettings, GateSettings } from '../settings.js';
import type { Team } from '../team.js';
import { cellCensus } from './budget.js';
import {
  LOG_ALPHA_LIMIT,
  LOG_WEIGHT_LIMIT,
  logit,
  openShift,
  type GateBackend,
  type GateState,
} from './gates.js';
import { LiveGates, type TrainedGates } from './live-gates.js';
import { rowLoss } from './loss.js';
import { realign, withKeys } from './realign.js';
import { Steering } from './steering.js';

const DROP_CLOSED_EVERY = 10;

export interface Training {
  readonly team: Team;
  readonly journal: Journal;
  readonly settings: FitSettings;
  readonly backend: GateBackend;
  /** For each shard owned, the records that each cell keeps. Without budgets, λ₀ is fixed. */
  readonly budgets?: readonly Float64Array[];
}

interface Trainee {
  readonly part: Part;
  readonly live: LiveGates;
  readonly steering?: Steering;
  open: number;
}

export async function trainGates(parts: readonly Part[], training: Training): Promise<TrainedGates[]> {
  const { journal, settings } = training;
  const { epochs } = settings.gates;
  const trainees: Trainee[] = [];
  try {
    for (const [own, part] of parts.entries())
      trainees.push(enrol(part, own, await journal.restore(own), training));
    for (let epoch = journal.resumeFrom + 1; epoch <= epochs; epoch++) {
      await runEpoch(trainees, epoch, training);
      if (epoch % DROP_CLOSED_EVERY === 0 && training.budgets)
        for (const { live } of trainees) live.dropClosed();
      if (epoch % settings.logEvery === 0 || epoch === epochs) {
        const beta = temperature(settings.gates, epoch);
        journal.log(
          epoch,
          trainees.map(({ live }) => live.gates.estimate(beta)),
        );
      }
      if (epoch % settings.checkpointEvery === 0 || epoch === epochs) {
        await journal.save(epoch, (own) => withKeys(saved(trainees[own]), parts[own].resident.shard));
      }
    }
    return trainees.map(({ live }) => live.trained());
  } finally {
    for (const { live } of trainees) live.dispose();
  }
}

async function runEpoch(trainees: readonly Trainee[], epoch: number, training: Training): Promise<void> {
  const { team, journal, settings } = training;
  const { loss: kind, lambdaL2, adam, epochs, anchorPull: pull } = settings.gates;
  const { beta, noiseKey } = drawOf(epoch, settings);
  const next = epoch < epochs ? drawOf(epoch + 1, settings) : undefined;
  const estimates = trainees.map(({ live }) => live.gates.estimate(beta, noiseKey));
  const gradients = estimates.map((rows) => new Float64Array(rows.length));
  const lossOn = (own: number, rows: [number, number]): number =>
    rowLoss(kind, trainees[own].part, estimates[own], gradients[own], rows);

  const extras = trainees.map(({ open }, own) => [
    lossOn(own, [team.sharedRows, estimates[own].length]),
    open,
  ]);
  const [ownLoss, open] = await team.complete(estimates, extras);
  const [sharedLoss] = trainees.map((_, own) => lossOn(own, [0, team.sharedRows]));

  // To and fro, so that an epoch starts with the shards that are still in cache.
  const order = [...trainees.entries()];
  for (const [own, trainee] of epoch % 2 === 1 ? order.reverse() : order) {
    const { part, live, steering } = trainee;
    const lambdaL0 = steering?.lambdaL0 ?? Float64Array.of(settings.gates.lambdaL0);
    const shift = steering?.growth(epoch / epochs).map((growth) => growth + part.shortfall);
    const anchor = shift && pull > 0 ? { pull, shift } : undefined;
    const openByCell = live.gates.step({
      epoch,
      beta,
      rowGradient: gradients[own],
      lambdaL0,
      lambdaL2,
      adam,
      anchor,
      next,
    });
    steering?.steer(openByCell, epoch / epochs);
    trainee.open = total(openByCell);
  }
  journal.progress({
    stage: 'select',
    step: epoch,
    steps: epochs,
    loss: ownLoss + sharedLoss,
    open: open || undefined,
  });
}

function drawOf(epoch: number, { gates, seed }: FitSettings): { beta: number; noiseKey: number } {
  return { beta: temperature(gates, epoch), noiseKey: keyWith(keyFor(seed, 'gate noise'), epoch) };
}

/** β moves geometrically from its first value to its last. */
function temperature({ beta, finalBeta, epochs }: GateSettings, epoch: number): number {
  return beta * (finalBeta / beta) ** (epoch / epochs);
}

function saved({ live, steering }: Trainee): SavedArrays {
  return { ...live.save(), ...(steering && { lambdaL0: steering.lambdaL0, integral: steering.integral }) };
}

function enrol(
  part: Part,
  own: number,
  restored: SavedArrays | undefined,
  { settings, backend, budgets }: Training,
): Trainee {
  const { shard } = part.resident;
  const { batchSize, keepProbability, beta } = settings.gates;
  const firstOpen = 1 / (1 + Math.exp(-logit(keepProbability) - openShift(beta)));
  const steering =
    budgets && new Steering(cellCensus(shard, shard.startWeight).records, budgets[own], firstOpen);
  if (steering && restored) {
    steering.integral.set(restored.integral);
    steering.lambdaL0.set(restored.lambdaL0);
  }
  const live = new LiveGates(
    part.resident,
    backend,
    batchSize,
    (zeros) => startGates(zeros, shard, settings),
    restored && realign(restored, shard),
  );
  const importance =
    settings.gates.loss === 'huber'
      ? part.importance.map((value, row) => value * part.strength[row])
      : part.importance;
  return { part: { ...part, importance }, live, steering, open: 0 };
}

/** Each weight is raised by as much as its gate lowers it on average, so the totals start where they were. */
export function startGates(
  state: GateState,
  { startWeight, key, keepProbability }: Shard,
  { gates, seed }: FitSettings,
): void {
  const jitterKey = keyFor(seed, 'gate jitter');
  const [weightJitter, alphaJitter] = gates.jitter;
  const logAlpha = logit(gates.keepProbability);
  for (let r = 0; r < key.length; r++) {
    if (startWeight[r] === 0) {
      state.logAlpha[r] = -LOG_ALPHA_LIMIT;
      continue;
    }
    let theta = Math.log(startWeight[r] / (keepProbability?.[r] ?? gates.keepProbability));
    let alpha = keepProbability ? logit(keepProbability[r]) : logAlpha;
    if (weightJitter > 0) theta += weightJitter * normal(key[r] ^ jitterKey, 0);
    if (alphaJitter > 0) alpha += alphaJitter * normal(key[r] ^ jitterKey, 1);
    state.logWeight[r] = Math.min(Math.max(theta, -LOG_WEIGHT_LIMIT), LOG_WEIGHT_LIMIT);
    state.logAlpha[r] = Math.min(Math.max(alpha, -LOG_ALPHA_LIMIT), LOG_ALPHA_LIMIT);
  }
}
