/** One epoch on TensorFlow's CPU device, against l0-python's on the same matrix. */
import { formatBytes } from '../lib/common/format.js';
import { installTensorFlow } from '../lib/fit/tensorflow/install.js';
import { formatRatio, type Benchmark } from './bench.js';
import { timeEpochs, UPSTREAM, type Epoch } from './epoch.js';
import { l0PythonEpoch } from './peers.js';

const SETS = [UPSTREAM, 'fit.backend=tensorflow'];

export const benchmark: Benchmark = async () => {
  await installTensorFlow();
  const two = await timeEpochs(SETS, 2);
  const entries: [string, Epoch][] = [
    ['TensorFlow, two threads', two],
    ['TensorFlow, one thread', await timeEpochs(SETS, 1)],
    ['l0-python, all cores', await l0PythonEpoch()],
  ];
  const rows = entries.map(([name, { seconds, bytes }]) => [
    name,
    `${Number((1000 * seconds).toPrecision(3)).toLocaleString('en-US')} ms`,
    formatRatio(seconds / two.seconds),
    formatBytes(bytes),
  ]);
  return [{ title: 'One epoch on TensorFlow', columns: ['', 'Time', 'Ratio', 'Peak memory'], rows }];
};
