/** Carries out an order, on whichever thread this is. */
import { FileBuffer } from '../../common/file-buffer.js';
import { openBackend } from '../../fit/backend.js';
import { fitShards, type FitHost } from '../../fit/fit.js';
import type { ShardFit } from '../../fit/result.js';
import { fitSettings } from '../../fit/settings.js';
import type { Exchange } from '../../fit/team.js';
import { ResidentShard } from '../../fit/wasm/resident.js';
import { arrowToTargets } from '../../targets/store.js';
import { fitStates, loadStates } from '../fit-states.js';
import { fromFitProgress, type Progress } from '../progress.js';
import { folderCheckpoints } from './checkpoints.js';
import type { FitOrder, MatrixOrder, Order } from './messages.js';
import { chunkReader } from './load-chunks.js';

/** How an order reaches whoever gave it. */
export interface Link {
  readonly sum: Exchange['sum'];
  progress(progress: Progress): void;
}

/** Gives each result as it is ready. A thread loads only the code that its order needs. */
export async function* resultsOf(order: Order, link: Link): AsyncGenerator<unknown> {
  if (order.kind === 'fit' || order.kind === 'matrix') yield* await fit(order, link);
  else if (order.kind === 'build') yield* (await import('./build-order.js')).buildChunks(order);
  else yield* (await import('./publish-orders.js')).carryOut(order);
}

async function fit(order: FitOrder | MatrixOrder, link: Link): Promise<ShardFit[]> {
  const { checkpoints } = order;
  const hostFor = (shards: number): Omit<FitHost, 'backend'> => ({
    exchange: { shards, sum: link.sum },
    checkpoints: checkpoints && folderCheckpoints(checkpoints.folder, checkpoints.resumeFrom),
    onProgress: (progress) => link.progress(fromFitProgress(progress)),
  });
  if (order.kind === 'matrix') {
    const residents = order.shards.map((shard) => new ResidentShard(shard));
    const host = { ...hostFor(order.slices), backend: await openBackend(order.fit) };
    return fitShards(residents, order.goals, fitSettings(order.fit, order.seed), host);
  }
  const { source, owned } = order;
  const { manifest } = source;
  const targets = arrowToTargets(order.targets, source.folder);
  const buffer = new FileBuffer();
  const states = await loadStates(manifest, targets, owned, chunkReader(source, buffer));
  buffer.release();
  return fitStates(manifest, targets, states, hostFor(manifest.plan.regions.length));
}
