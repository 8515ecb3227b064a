/** Writes a run's folder from its shards' fits. */
import { mkdir } from 'node:fs/promises';
import { decodeShardFit } from '../../fit/result.js';
import { finishRun } from '../../job/finish.js';
import type { StateFit } from '../../job/fit-states.js';
import type { Manifest } from '../../job/prepare.js';
import { Stopwatch } from '../../job/progress.js';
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

export async function finish({ manifest, folder, seconds, out, ...order }: FinishOrder): Promise<void> {
  const stopwatch = new Stopwatch();
  stopwatch.report({ stage: 'write' });
  const prepared = { manifest, ...(await loadInputs(folder)) };
  const fits = order.fits.map((bytes, shard) => decodeShardFit<StateFit>(bytes, `the fit of shard ${shard}`));
  await mkdir(out, { recursive: true });
  await finishRun(out, prepared, fits, () => ({ ...seconds, ...stopwatch.seconds() }));
}
