/** One epoch on TensorFlow's CPU device, against l0-python's on the same matrix. */
import { installTensorFlow } from '../lib/fit/tensorflow/install.js';
import type { Benchmark } from './bench.js';
import { epochTable, timeEpochs, UPSTREAM } from './epoch.js';
import { l0PythonEpoch } from './peers.js';
import { inTurns } from './rounds.js';

const SETS = [UPSTREAM, 'fit.backend=tensorflow'];

export const benchmark: Benchmark = async () => {
  await installTensorFlow();
  const typical = await inTurns({
    'TensorFlow, two threads': () => timeEpochs(SETS, 2),
    'TensorFlow, one thread': () => timeEpochs(SETS, 1),
    'l0-python, all cores': l0PythonEpoch,
  });
  return [epochTable('One epoch on TensorFlow', typical)];
};
