/** The entry point of a worker thread, which carries out one order. */
import { once } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { errorToData } from '../../common/errors.js';
import type { Exchange } from '../../fit/team.js';
import { Materialiser } from '../../matrix/materialise.js';
import { loadInputs } from '../../publish/inputs-folder.js';
import { arrowToTargets } from '../../targets/store.js';
import { fitStates, loadStates } from '../fit-states.js';
import { withRules } from '../prepare.js';
import { fromFitProgress } from '../progress.js';
import { folderCheckpoints } from './checkpoints.js';
import type { BuildOrder, FitOrder, Order, Report } from './messages.js';
import { loadChunks, saveChunk } from './package.js';

const port = parentPort as MessagePort;
const send = (report: Report<unknown>): void => port.postMessage(report);

async function build({ folder, manifest: { job, plan }, tasks }: BuildOrder): Promise<void> {
  const { survey, targets } = await loadInputs(folder);
  await withRules(job, survey, async (rules) => {
    const materialiser = await Materialiser.open(plan, survey, targets, rules);
    for (const task of tasks) {
      send({
        kind: 'result',
        result: await saveChunk(folder, plan, task, () => materialiser.materialise(task)),
      });
    }
  });
}

async function fit({ source, owned, checkpoints, ...order }: FitOrder): Promise<void> {
  const { manifest } = source;
  const targets = arrowToTargets(order.targets, source.folder);
  const states = await loadStates(manifest, targets, owned, (shard) => loadChunks(source, shard));
  const exchange: Exchange = {
    shards: manifest.plan.regions.length,
    async sum(parts) {
      send({ kind: 'sum', parts });
      const [sum] = (await once(port, 'message')) as [Float64Array];
      return sum;
    },
  };
  const fits = await fitStates(manifest, targets, states, {
    exchange,
    checkpoints: checkpoints && folderCheckpoints(checkpoints.folder, checkpoints.resumeFrom),
    onProgress: (progress) => send({ kind: 'progress', progress: fromFitProgress(progress) }),
  });
  for (const result of fits) send({ kind: 'result', result });
}

const order = workerData as Order;
try {
  if (order.kind === 'export' || order.kind === 'validate') {
    const { carryOut } = await import('./publish-orders.js');
    for await (const result of carryOut(order)) send({ kind: 'result', result });
  } else await (order.kind === 'build' ? build(order) : fit(order));
  send({ kind: 'done' });
} catch (error) {
  send({ kind: 'failed', error: errorToData(error) });
}
