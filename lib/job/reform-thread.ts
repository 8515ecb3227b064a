/** The entry point of the thread that calculates a reform while the main one does the baseline. */
import { parentPort, workerData } from 'node:worker_threads';
import { errorToData } from '../common/errors.js';
import type { Reform } from '../rules/engine/reform.js';
import { openMicrodata, type MicrodataOptions } from './microdata.js';
import { observeHouseholds } from './outcomes.js';

const { path, reform, ...options } = workerData as MicrodataOptions & { path: string; reform: Reform };
try {
  const { outcomes } = await observeHouseholds(await openMicrodata(path, options), reform);
  parentPort?.postMessage({ outcomes });
} catch (error) {
  parentPort?.postMessage({ error: errorToData(error) });
}
