/** The files that policyengine-us-data's unified_calibration leaves beside its weights. */
import { mkdir, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { positionsWhere, total } from '../../common/arrays.js';
import { writeFileAtomic } from '../../common/folder.js';
import { sha256File } from '../../common/hash.js';
import { VERSION } from '../../common/paths.js';
import { NOWHERE, type Plan } from '../../matrix/plan.js';
import { numberColumn, takeRows, textColumn, type Column, type Columns } from '../../tables/column.js';
import { writeCsv } from '../../tables/csv-writer.js';
import { npyPieces, npzPieces } from '../../tables/npy-writer.js';
import { readTable } from '../../tables/read.js';
import type { Run } from '../run.js';
import { cloneMajorGeography, cloneMajorWeights } from './columns.js';

/** By the keys under which that program announces them. */
const NAMES = {
  GEOGRAPHY_PATH: 'geography_assignment.npz',
  BLOCKS_PATH: 'stacked_blocks.npy',
  GEO_LABELS_PATH: 'geo_labels.json',
  LOG_PATH: 'unified_diagnostics.csv',
  CAL_LOG_PATH: 'calibration_log.csv',
  CONFIG_PATH: 'unified_run_config.json',
} as const;

export interface UpstreamOptions {
  /** The weights' file. */
  readonly output: string;
  readonly runFolder: string;
  readonly withLog: boolean;
  readonly withBlocks: boolean;
  /** What the command was given, for unified_run_config.json. */
  readonly settings: Readonly<Record<string, unknown>>;
}

/** Returns each file's path by its key. The configuration comes last, so its presence means that all are of one fit. */
export async function writeUpstreamFiles(
  run: Run,
  plan: Plan,
  options: UpstreamOptions,
): Promise<Record<string, string>> {
  const { output } = options;
  const beside = (key: keyof typeof NAMES): string => join(dirname(output), NAMES[key]);
  await mkdir(dirname(output), { recursive: true });
  await rm(beside('CONFIG_PATH'), { force: true });
  const written: Record<string, string> = { OUTPUT_PATH: output };
  const pathFor = (key: keyof typeof NAMES): string => (written[key] = beside(key));

  const [weights, geography] = [cloneMajorWeights(run, plan), cloneMajorGeography(run, plan)];
  await writeFileAtomic(output, npyPieces(weights));
  await writeFileAtomic(pathFor('GEOGRAPHY_PATH'), npzPieces(geography));
  if (options.withBlocks) await writeFileAtomic(pathFor('BLOCKS_PATH'), npyPieces(geography.block_geoid));
  const districts = plan.regions
    .flatMap((region) => region.districts)
    .filter((district) => district !== NOWHERE);
  await writeFileAtomic(pathFor('GEO_LABELS_PATH'), JSON.stringify(districts.map(String).sort()));

  const fitted = positionsWhere(run.targets.length, (t) => run.targets[t].importance > 0);
  const errors = run.estimate.map((estimate, t) => relative(estimate, run.targets[t].value, Math.abs));
  const achievable = textColumn(Array.from(run.support, (records) => (records > 0 ? 'True' : 'False')));
  const diagnostics = {
    target: textColumn(run.targets.map(({ name }) => name)),
    true_value: numberColumn(run.targets.map(({ value }) => value)),
    estimate: numberColumn(run.estimate),
    rel_error: numberColumn(errors),
    abs_rel_error: numberColumn(errors.map(Math.abs)),
    achievable,
  };
  await writeCsv(pathFor('LOG_PATH'), rowsOf(Object.entries(diagnostics), fitted));
  if (options.withLog)
    await writeCsv(pathFor('CAL_LOG_PATH'), await logOf(run, options.runFolder, achievable));

  const sizes = Array.from(
    fitted.filter((t) => run.support[t] > 0),
    (t) => Math.abs(errors[t]),
  );
  const hashed = [output, beside('GEOGRAPHY_PATH')].map(
    async (file) => [basename(file), `sha256:${await sha256File(file)}`] as const,
  );
  const config = {
    ...options.settings,
    ...{ n_clones: plan.clones, seed: plan.seed, n_targets: fitted.length, n_records: weights.length },
    weight_format: 'clone_level',
    weight_sum: total(weights),
    weight_nonzero: weights.filter((weight) => weight > 0).length,
    mean_error_pct: (100 * total(sizes)) / sizes.length,
    elapsed_seconds: total(Object.values(run.record.seconds)),
    artifacts: Object.fromEntries(await Promise.all(hashed)),
    ...{ git_commit: null, git_branch: null, git_dirty: null, package_version: `steelyard ${VERSION}` },
  };
  await writeFileAtomic(pathFor('CONFIG_PATH'), `${JSON.stringify(config, null, 2)}\n`);
  return written;
}

/** That program gives a target of 0 no error. */
function relative(estimate: number, target: number, scale = (value: number): number => value): number {
  return target === 0 ? 0 : (estimate - target) / scale(target);
}

function rowsOf(columns: Iterable<readonly [string, Column]>, rows: Uint32Array): Columns {
  return new Map([...columns].map(([name, column]) => [name, takeRows(column, rows)]));
}

/** The run's own log has a row for each target at each step, in order. */
async function logOf({ targets }: Run, runFolder: string, achievable: Column): Promise<Columns> {
  const { columns, rows } = await readTable(join(runFolder, NAMES.CAL_LOG_PATH), {
    expect: [],
    text: (name) => name === 'target_name',
  });
  const column = (name: string): Column => columns.get(name) as Column;
  const [epochs, estimates, values] = ['epoch', 'estimate', 'target'].map(
    (name) => column(name).values as Float64Array,
  );
  const added: Record<string, Column> = {
    rel_error: numberColumn(estimates.map((estimate, row) => relative(estimate, values[row]))),
    achievable: takeRows(
      achievable,
      new Uint32Array(rows).map((_, row) => row % targets.length),
    ),
  };
  const order = [
    'target_name',
    'estimate',
    'target',
    'epoch',
    'error',
    'rel_error',
    'abs_error',
    'rel_abs_error',
    'loss',
    'achievable',
  ];
  return rowsOf(
    order.map((name) => [name, added[name] ?? column(name)] as const),
    positionsWhere(rows, (row) => epochs[row] > 0 && targets[row % targets.length].importance > 0),
  );
}
