/** The entry point of a worker thread, which carries out one order. */
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { errorToData } from '../../common/errors.js';
import { Materialiser } from '../../matrix/materialise.js';
import { loadInputs } from '../../publish/inputs-folder.js';
import { withRules } from '../prepare.js';
import { fitOrder } from './fit-orders.js';
import type { BuildOrder, Order, Report } from './messages.js';
import { saveChunk } from './package.js';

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

const order = workerData as Order;
try {
  if (order.kind === 'export' || order.kind === 'validate') {
    const { carryOut } = await import('./publish-orders.js');
    for await (const result of carryOut(order)) send({ kind: 'result', result });
  } else if (order.kind === 'build') await build(order);
  else for (const result of await fitOrder(order, port)) send({ kind: 'result', result });
  send({ kind: 'done' });
} catch (error) {
  send({ kind: 'failed', error: errorToData(error) });
}
