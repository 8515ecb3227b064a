/** The entry point of a worker thread, which carries out one order. */
import { once } from 'node:events';
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { errorToData } from '../../common/errors.js';
import type { Order, Report } from './messages.js';
import { resultsOf, type Link } from './orders.js';

const port = parentPort as MessagePort;
const send = (report: Report<unknown>): void => port.postMessage(report);

const link: Link = {
  async sum(parts) {
    send({ kind: 'sum', parts });
    const [sum] = (await once(port, 'message')) as [Float64Array];
    return sum;
  },
  progress: (progress) => send({ kind: 'progress', progress }),
};

try {
  for await (const result of resultsOf(workerData as Order, link)) send({ kind: 'result', result });
  send({ kind: 'done' });
} catch (error) {
  send({ kind: 'failed', error: errorToData(error) });
}
