/** Jobs as a launcher sees them, without any data. */
import type { KubernetesOptions } from '../../../lib/cluster/kubernetes/options.js';
import type { JobState } from '../../../lib/cluster/state.js';
import { districtsOf } from '../../../lib/geography/districts.js';
import { STATES } from '../../../lib/geography/states.js';
import type { Manifest } from '../../../lib/job/prepare.js';
import { parseJob } from '../../../lib/job/read-job.js';

export const GIB = 2 ** 30;

export const OPTIONS: KubernetesOptions = {
  release: 'steelyard',
  maxWorkers: 8,
  maxCalibrators: 8,
  maxGpus: 0,
  tasksPerWorker: 40,
  recordsPerCalibrator: 1e6,
  maxPodMemory: 16 * GIB,
  deadlineHours: 24,
};

export const STATE: JobState = {
  ...{ id: '0123456789abcdef', name: 'job', home: 'home1', fingerprint: '', stage: 'building' },
  ...{ submittedAt: 0, seconds: {}, attempt: 0, seats: [], setbacks: 0 },
};

/** By default, the shape of the national example. */
export function manifestOf({ households = 12_000, clones = 430, states = 51, ...keys } = {}): Manifest {
  const batches = Math.ceil(households / 2000);
  return {
    job: parseJob({ survey: 'survey', targets: 'targets.csv', year: 2024, clones, ...keys }),
    plan: {
      ...{
        geography: 'clone',
        seed: 1,
        drawTakeUp: true,
        surveyWeight: 1,
        batchSize: 2000,
        households,
        clones,
      },
      regions: STATES.slice(0, states).map((each) => ({
        state: each.fips,
        districts: districtsOf(each),
        batches,
      })),
    },
    inputs: {},
    warnings: [],
  };
}
