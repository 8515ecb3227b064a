/** Turns a job's `fit:` block into what the fit really does. */
import type { FitOptions } from './options.js';
import type { Adam } from './select/gates.js';

export interface GateSettings {
  readonly epochs: number;
  readonly beta: number;
  readonly finalBeta: number;
  readonly keepProbability: number;
  /** Standard deviations of the noise added once to θ and to log α. */
  readonly jitter: readonly [number, number];
  /** With a budget, λ₀ is steered instead. */
  readonly lambdaL0: number;
  readonly lambdaL2: number;
  /**
   * How far θ is drawn back to its start in each epoch of a steered fit. The refit sets the weights, so it is
   * the choice of records that should meet the targets, and not weights that will be thrown away.
   */
  readonly anchorPull: number;
  readonly loss: 'huber' | 'upstream';
  readonly adam: Adam;
  readonly batchSize?: number;
}

export interface NewtonSettings {
  readonly distance: FitOptions['distance'];
  readonly constraints: FitOptions['constraints'];
  readonly tolerance: number;
  readonly steps: number;
}

export interface FitSettings {
  readonly method: FitOptions['method'];
  readonly seed: number;
  readonly budget?: number;
  readonly minRatio: number;
  readonly maxRatio: number;
  readonly refit: boolean;
  readonly gates: GateSettings;
  readonly newton: NewtonSettings;
  readonly logEvery: number;
  readonly checkpointEvery: number;
}

/** The options with every default that applies filled in, and without those that do not apply. */
export function completeFitOptions(options: FitOptions): { options: FitOptions; notices: string[] } {
  const { method, preset } = options;
  const notices: string[] = [];
  const setAside = (key: 'records' | 'lambda_l0', why: string): void => {
    if (options[key] !== undefined) notices.push(`fit.${key} is set aside: ${why}`);
  };
  if (preset) setAside('records', 'preset upstream lets lambda_l0 decide');
  if (method === 'dense') setAside('records', 'method dense keeps every record');
  const records = preset || method === 'dense' ? undefined : options.records;
  if (records !== undefined) setAside('lambda_l0', 'fit.records decides how many records are kept');

  const recipe = preset ? UPSTREAM : records === undefined ? PENALISED : STEERED;
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const completed: FitOptions = {
    ...options,
    ...(method === 'l0' ? recipe : { checkpoint_every: 10 }),
    steps: 100,
    ...Object.fromEntries(given),
    records,
  };
  if (records !== undefined) completed.lambda_l0 = undefined;
  if (method === 'l0') completed.log_every ??= Math.ceil((completed.epochs ?? 1) / 5);
  return { options: completed, notices };
}

const STEERED = {
  epochs: 200,
  learning_rate: 0.3,
  beta: 0.65,
  lambda_l2: 0,
  keep_probability: 0.5,
  refit: true,
  checkpoint_every: 100,
};
const PENALISED = { ...STEERED, learning_rate: 0.15, lambda_l0: 1e-6, keep_probability: 0.99 };
/** The production regional recipe of policyengine-us-data. */
const UPSTREAM = {
  ...PENALISED,
  epochs: 1000,
  lambda_l0: 1e-7,
  lambda_l2: 1e-8,
  keep_probability: 0.999,
  refit: false,
};

export function fitSettings(given: FitOptions, seed: number): FitSettings {
  const { options } = completeFitOptions(given);
  const upstream = options.preset === 'upstream';
  const beta = options.beta ?? STEERED.beta;
  return {
    method: options.method,
    seed,
    budget: options.records,
    minRatio: options.min_ratio ?? -Infinity,
    maxRatio: options.max_ratio ?? Infinity,
    refit: options.refit ?? true,
    gates: {
      epochs: options.epochs ?? 0,
      beta,
      finalBeta: options.final_beta ?? beta,
      keepProbability: options.keep_probability ?? STEERED.keep_probability,
      jitter: upstream ? [0.05, 0.01] : [0, 0],
      lambdaL0: options.lambda_l0 ?? 0,
      lambdaL2: options.lambda_l2 ?? 0,
      anchorPull: 0.3,
      loss: upstream ? 'upstream' : 'huber',
      adam: {
        learningRate: options.learning_rate ?? STEERED.learning_rate,
        decay: 0.9,
        // With millions of records a gradient is near the usual ε of 1e-8, and the gates would barely move.
        ...(upstream ? { squareDecay: 0.999, epsilon: 1e-8 } : { squareDecay: 0.99, epsilon: 1e-12 }),
      },
      batchSize: options.batch_size,
    },
    newton: {
      distance: options.distance,
      constraints: options.constraints,
      tolerance: options.tolerance ?? 0,
      steps: options.steps ?? 0,
    },
    logEvery: options.log_every ?? 5,
    checkpointEvery: options.checkpoint_every ?? Infinity,
  };
}
