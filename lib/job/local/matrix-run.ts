/** `steelyard fit` on a plain matrix: files in, and a folder out. */
import { cp } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError } from '../../common/errors.js';
import { claimOutput, holdsOnly } from '../../common/folder.js';
import { sha256File } from '../../common/hash.js';
import { VERSION } from '../../common/paths.js';
import { parseSettings } from '../../common/settings.js';
import { isStoredJson, readStoredJson, writeStoredJson } from '../../common/stored.js';
import { completeFitOptions } from '../../fit/settings.js';
import { estimateColumns, logTable } from '../../publish/run-tables.js';
import { numberColumn } from '../../tables/column.js';
import { writeCsv } from '../../tables/csv-writer.js';
import { readMatrixProblem, type MatrixFiles } from '../matrix-files.js';
import { applySets } from '../sets.js';
import { latestCheckpoint } from './checkpoints.js';
import { fitMatrix, matrixFitOptions, type MatrixFit, type MatrixOptions } from './matrix.js';
import type { RunOptions } from './run.js';

const MATRIX_FIT_FORMAT = { format: 'steelyard-matrix-fit', version: 1 } as const;
const RECORD = 'fit.json';
const CHECKPOINT = 'checkpoint';
const FILES = [
  RECORD,
  'weights.csv',
  'diagnostics.csv',
  'calibration_log.csv',
  /^checkpoint\/(latest\.json|\d+\/\d+\.arrow)$/,
];

export interface MatrixRunOptions extends Omit<RunOptions, 'resume'>, Pick<MatrixOptions, 'warmStart'> {
  readonly groupWeights?: Readonly<Record<string, number>>;
  /** An earlier fit of the same files, whose gates are trained on to `fit.epochs`. */
  readonly from?: string;
}

const keysSchema = z.strictObject({
  seed: z.number().int().min(0).default(42),
  fit: z.looseObject({}).default({}),
});
const earlierSchema = z.object({
  ...keysSchema.shape,
  inputs: z.record(z.string(), z.string()),
  group_weights: z.record(z.string(), z.number()),
});

export async function fitMatrixFiles(files: MatrixFiles, options: MatrixRunOptions): Promise<MatrixFit> {
  options.onProgress?.({ stage: 'read' });
  const { names, ...problem } = await readMatrixProblem(files);
  const inputs: Record<string, string> = {};
  for (const role of ['matrix', 'targets', 'weights'] as const)
    if (files[role] !== undefined) inputs[role] = await sha256File(files[role]);
  const earlier = options.from === undefined ? undefined : await readEarlier(options.from, inputs);
  const written = applySets({ seed: earlier?.seed, fit: earlier?.fit }, options.set ?? []);
  const keys = parseSettings(keysSchema, written, () => ({ place: { file: '--set' } }));
  const fit = matrixFitOptions({ ...options, ...keys });
  if (earlier && (completeFitOptions(fit).options.epochs ?? 0) <= earlier.step) {
    throw new InputError(
      `it has done ${earlier.step} epochs; ask for more with --set fit.epochs=${2 * earlier.step}`,
      { file: options.from },
    );
  }
  const groupWeights = options.groupWeights ?? earlier?.group_weights ?? {};

  const isEarlier = async (dir: string): Promise<boolean> =>
    (await isStoredJson(join(dir, RECORD), MATRIX_FIT_FORMAT)) && holdsOnly(dir, FILES);
  const output = await claimOutput(options.out, {
    kind: 'fit',
    overwrite: options.overwrite ?? false,
    resume: false,
    isEarlier,
  });
  try {
    const folder = join(output.work, CHECKPOINT);
    if (earlier) await cp(earlier.folder, folder, { recursive: true });
    const checkpoints = fit.method === 'l0' ? { folder, resumeFrom: earlier?.step } : undefined;
    const result = await fitMatrix(
      { ...problem, groupWeights },
      { ...options, seed: keys.seed, fit },
      checkpoints,
    );
    const { weights, estimates, startEstimates, support, log, ...record } = result;
    const targets = names.map((name, t) => ({ name, value: problem.values[t] }));
    const byRecord = { record: numberColumn(weights.map((_, r) => r)), weight: numberColumn(weights) };
    const byTarget = {
      ...estimateColumns(targets, estimates, support),
      start_estimate: numberColumn(startEstimates),
    };
    await writeCsv(join(output.work, 'weights.csv'), new Map(Object.entries(byRecord)));
    await writeCsv(join(output.work, 'diagnostics.csv'), new Map(Object.entries(byTarget)));
    await writeCsv(join(output.work, 'calibration_log.csv'), logTable(targets, log));
    await writeStoredJson(join(output.work, RECORD), MATRIX_FIT_FORMAT, {
      steelyard: VERSION,
      seed: keys.seed,
      group_weights: groupWeights,
      inputs,
      ...record,
    });
    await output.commit();
    return result;
  } catch (error) {
    await output.discard();
    throw error;
  }
}

async function readEarlier(
  from: string,
  inputs: Readonly<Record<string, string>>,
): Promise<z.output<typeof earlierSchema> & { folder: string; step: number }> {
  const earlier = await readStoredJson(join(from, RECORD), MATRIX_FIT_FORMAT, earlierSchema);
  const changed = Object.keys({ ...inputs, ...earlier.inputs }).filter(
    (role) => inputs[role] !== earlier.inputs[role],
  );
  if (changed.length > 0)
    throw new InputError(`it was fitted to other ${changed.join(' and ')} than these`, { file: from });
  const folder = join(from, CHECKPOINT);
  const step = await latestCheckpoint(folder);
  if (step === undefined)
    throw new InputError('it has no gates to train on; use --warm-start with its weights.csv', {
      file: from,
    });
  return { ...earlier, folder, step };
}
