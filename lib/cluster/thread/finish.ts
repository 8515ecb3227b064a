/** Writes a run's folder from its shards' fits. */
import { mkdir } from 'node:fs/promises';
import { GateError } from '../../common/errors.js';
import { decodeShardFit } from '../../fit/result.js';
import { finishRun } from '../../job/finish.js';
import type { StateFit } from '../../job/fit-states.js';
import type { Manifest } from '../../job/prepare.js';
import { Stopwatch } from '../../job/progress.js';
import { throwIfGateFailed } from '../../publish/diagnose/gates.js';
import { loadInputs } from '../../publish/inputs-folder.js';

export interface FinishOrder {
  readonly manifest: Manifest;
  /** Has the job's inputs. */
  readonly folder: string;
  readonly fits: readonly Uint8Array[];
  /** Of the earlier steps. */
  readonly seconds: Readonly<Record<string, number>>;
  readonly out: string;
}

/** Returns how the run fails its gates, if it does. */
export async function finish({
  manifest,
  folder,
  seconds,
  out,
  ...order
}: FinishOrder): Promise<string | undefined> {
  const stopwatch = new Stopwatch();
  stopwatch.report({ stage: 'write' });
  const prepared = { manifest, ...(await loadInputs(folder)) };
  const fits = order.fits.map((bytes, shard) => decodeShardFit<StateFit>(bytes, `the fit of shard ${shard}`));
  await mkdir(out, { recursive: true });
  const { record } = await finishRun(out, prepared, fits, () => ({ ...seconds, ...stopwatch.seconds() }));
  try {
    throwIfGateFailed(record);
    return undefined;
  } catch (error) {
    if (error instanceof GateError) return error.message;
    throw error;
  }
}
