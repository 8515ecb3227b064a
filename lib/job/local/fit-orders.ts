/** A worker thread's part in a fit. */
import { once } from 'node:events';
import type { MessagePort } from 'node:worker_threads';
import { openBackend } from '../../fit/backend.js';
import { fitShards, type FitHost } from '../../fit/fit.js';
import type { ShardFit } from '../../fit/result.js';
import { fitSettings } from '../../fit/settings.js';
import { ResidentShard } from '../../fit/wasm/resident.js';
import { arrowToTargets } from '../../targets/store.js';
import { fitStates, loadStates } from '../fit-states.js';
import { fromFitProgress } from '../progress.js';
import { folderCheckpoints } from './checkpoints.js';
import type { FitOrder, MatrixOrder, Report } from './messages.js';
import { loadChunks } from './package.js';

export async function fitOrder(order: FitOrder | MatrixOrder, port: MessagePort): Promise<ShardFit[]> {
  if (order.kind === 'matrix') {
    const { shards, slices, goals, fit, seed, checkpoints } = order;
    const host = { ...hostOn(port, slices, checkpoints), backend: await openBackend(fit) };
    return fitShards(
      shards.map((shard) => new ResidentShard(shard)),
      goals,
      fitSettings(fit, seed),
      host,
    );
  }
  const { source, owned, checkpoints } = order;
  const { manifest } = source;
  const targets = arrowToTargets(order.targets, source.folder);
  const states = await loadStates(manifest, targets, owned, (shard) => loadChunks(source, shard));
  return fitStates(manifest, targets, states, hostOn(port, manifest.plan.regions.length, checkpoints));
}

function hostOn(
  port: MessagePort,
  shards: number,
  checkpoints: FitOrder['checkpoints'],
): Omit<FitHost, 'backend'> {
  const send = (report: Report<never>): void => port.postMessage(report);
  return {
    exchange: {
      shards,
      async sum(parts) {
        send({ kind: 'sum', parts });
        const [sum] = (await once(port, 'message')) as [Float64Array];
        return sum;
      },
    },
    checkpoints: checkpoints && folderCheckpoints(checkpoints.folder, checkpoints.resumeFrom),
    onProgress: (progress) => send({ kind: 'progress', progress: fromFitProgress(progress) }),
  };
}
