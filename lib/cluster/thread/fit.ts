/** Fits a calibrator's shards. */
import type { Checkpoints } from '../../fit/journal.js';
import { encodeShardFit } from '../../fit/result.js';
import type { Exchange } from '../../fit/team.js';
import { fitStates, loadStates } from '../../job/fit-states.js';
import type { Manifest } from '../../job/prepare.js';
import { fromFitProgress, Stopwatch, type Progress } from '../../job/progress.js';
import { decodeChunk } from '../../matrix/chunk.js';
import { loadInputTargets } from '../../publish/inputs-folder.js';
import type { Call } from './link.js';

export interface FitOrder {
  readonly manifest: Manifest;
  /** Has the job's inputs, but for its survey. */
  readonly folder: string;
  readonly owned: readonly number[];
  readonly resumeFrom?: number;
}

/** What the thread asks of the one that holds the connection. */
export interface FitHost {
  chunks(shard: number): Promise<Uint8Array[]>;
  sum(parts: ReadonlyMap<number, Float64Array>): Promise<Float64Array>;
  progress(progress: Progress): void;
  loadCheckpoint(shard: number): Promise<Uint8Array>;
  isCheckpointDue(): boolean;
  /** Returns before it is stored. */
  saveCheckpoint(step: number, shard: number, bytes: Uint8Array): void;
  saveFit(shard: number, bytes: Uint8Array): Promise<void>;
}

/** Returns the seconds that each step took. */
export async function fit(order: FitOrder, host: Call<FitHost>): Promise<Record<string, number>> {
  const { manifest, owned } = order;
  const stopwatch = new Stopwatch((progress) => void host('progress', progress));
  stopwatch.report({ stage: 'load' });
  const targets = await loadInputTargets(order.folder);
  const states = await loadStates(manifest, targets, owned, async (shard) =>
    (await host('chunks', shard)).map((bytes) => decodeChunk(bytes, `a chunk of shard ${shard}`)),
  );
  const exchange: Exchange = { shards: manifest.plan.regions.length, sum: (parts) => host('sum', parts) };
  const fits = await fitStates(manifest, targets, states, {
    exchange,
    checkpoints: hostedCheckpoints(order, exchange, host),
    onProgress: (progress) => stopwatch.report(fromFitProgress(progress)),
  });
  for (const fitted of fits) await host('saveFit', fitted.index, encodeShardFit(fitted));
  return stopwatch.seconds();
}

/** A checkpoint is of no use unless every calibrator stores it, so any of them may call one off. */
function hostedCheckpoints(
  { owned, resumeFrom }: FitOrder,
  exchange: Exchange,
  host: Call<FitHost>,
): Checkpoints {
  let agreed = false;
  return {
    resumeFrom,
    load: (_step, shard) => host('loadCheckpoint', shard),
    async save(step, shard, bytes) {
      if (shard === owned[0]) {
        const objection = Float64Array.of(Number(!(await host('isCheckpointDue'))));
        const [objections] = await exchange.sum(new Map(owned.map((own) => [own, objection])));
        agreed = objections === 0;
      }
      if (agreed) await host('saveCheckpoint', step, shard, bytes);
    },
    // The last calibrator to store its part commits it, in the job's state.
    commit: () => Promise.resolve(),
  };
}
