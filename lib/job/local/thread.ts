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

/** A thread that starts with no order is a builder, and is sent one. */
async function orderSent(): Promise<Order> {
  await import('./build-order.js');
  const [order] = (await once(port, 'message')) as [Order];
  return order;
}

const order = (workerData as Order | undefined) ?? (await orderSent());
try {
  for await (const result of resultsOf(order, link)) send({ kind: 'result', result });
  send({ kind: 'done' });
} catch (error) {
  send({ kind: 'failed', error: errorToData(error) });
}
