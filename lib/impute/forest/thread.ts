/** The entry point of a thread that grows trees. */
import { parentPort, type MessagePort } from 'node:worker_threads';
import { growTrees, type ForestPlan } from './grow.js';

const port = parentPort as MessagePort;
port.on('message', ({ plan, numbers }: { plan: ForestPlan; numbers: number[] }) => {
  const trees = growTrees(plan, numbers);
  const arrays = trees.flatMap((tree) => Object.values(tree) as ArrayBufferView<ArrayBuffer>[]);
  port.postMessage(
    trees,
    arrays.map(({ buffer }) => buffer),
  );
});
