/** How many pods a job gets, within the operator's limits. */
import { InputError, LimitError } from '../../common/errors.js';
import { formatPlural } from '../../common/format.js';
import type { Manifest } from '../../job/prepare.js';
import { shardBytes } from '../../job/size.js';
import { calibratorMemory, workerMemory } from './memory.js';
import type { KubernetesOptions } from './options.js';
import { quantityOf } from './quantity.js';

export function workerCount(tasks: number, { maxWorkers, tasksPerWorker }: KubernetesOptions): number {
  return Math.min(maxWorkers, Math.ceil(tasks / tasksPerWorker));
}

function mostCalibrators({ job, plan }: Manifest, options: KubernetesOptions): number {
  return Math.min(plan.regions.length, job.fit.device === 'cuda' ? options.maxGpus : options.maxCalibrators);
}

/** As many as the records call for, or more if that keeps each within the limit on memory. */
export function calibratorCount(manifest: Manifest, options: KubernetesOptions): number {
  const { plan } = manifest;
  const [most, bytes] = [mostCalibrators(manifest, options), shardBytes(plan)];
  let count = Math.min(most, Math.ceil((plan.households * plan.clones) / options.recordsPerCalibrator));
  while (count < most && calibratorMemory(manifest, bytes, count) > options.maxPodMemory) count++;
  return count;
}

/** Refuses a job that no pods within the limits could run. */
export function checkFits(manifest: Manifest, options: KubernetesOptions): void {
  if (manifest.job.fit.device === 'cuda' && options.maxGpus === 0) {
    throw new InputError(
      'this cluster offers no GPUs; use fit.device: cpu, or have its operator set gpu.max',
    );
  }
  const check = (who: string, bytes: number): void => {
    if (bytes <= options.maxPodMemory) return;
    throw new LimitError(
      `${who} would need about ${quantityOf(bytes)} of memory, past this cluster's limit of ` +
        `${quantityOf(options.maxPodMemory)} for a pod; make the job smaller, or have its operator raise jobs.maxPodMemory`,
    );
  };
  if (options.maxWorkers > 0) check('a worker', workerMemory(manifest));
  const count = calibratorCount(manifest, options);
  if (count > 0) {
    const bytes = calibratorMemory(manifest, shardBytes(manifest.plan), count);
    check(`with ${formatPlural(count, 'calibrator')}, the busiest`, bytes);
  }
}
