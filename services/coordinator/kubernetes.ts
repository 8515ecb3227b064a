/** The coordinator's flags for starting pods. */
import type { Option } from 'commander';
import type { Launcher } from '../../lib/cluster/launcher.js';
import { wholeNumber } from '../cli/arguments.js';
import { decimal, setting } from '../settings.js';

export interface KubernetesFlags {
  readonly kubernetes?: string;
  readonly maxWorkers: number;
  readonly maxCalibrators: number;
  readonly maxGpus: number;
  readonly tasksPerWorker: number;
  readonly recordsPerCalibrator: number;
  readonly maxPodMemory: string;
  readonly deadline: number;
  readonly queue?: string;
}

/** An index of three digits still fits in a pod's host name. */
const pods = wholeNumber(0, 500);
const amount = wholeNumber(1, Number.MAX_SAFE_INTEGER);

export const kubernetesSettings = (): Option[] => [
  setting('--kubernetes <name>', 'start Jobs from the PodTemplates NAME-worker and NAME-calibrator'),
  setting('--max-workers <n>', 'the most worker pods for a job; 0 to use standing ones', 8, pods),
  setting('--max-calibrators <n>', 'the most calibrator pods for a job; 0 to use standing ones', 8, pods),
  setting('--max-gpus <n>', 'the most GPU pods for a job', 0, pods),
  setting('--tasks-per-worker <n>', 'a job gets a worker pod for this many tasks', 16, amount),
  setting('--records-per-calibrator <n>', 'and a calibrator pod for this many records', 1_000_000, amount),
  setting('--max-pod-memory <size>', 'the most memory that a pod asks for', '16Gi'),
  setting('--deadline <hours>', "how long a stage's pods may take", 24, decimal(0.001, 1_000_000)),
  setting('--queue <name>', 'a Kueue queue for the Jobs'),
];

/** Only with `--kubernetes`, as its client is slow to load. */
export async function kubernetesLauncher(flags: KubernetesFlags): Promise<Launcher | undefined> {
  if (!flags.kubernetes) return undefined;
  const { bytesOf } = await import('../../lib/cluster/kubernetes/quantity.js');
  const { KubernetesApi } = await import('../../lib/cluster/kubernetes/api.js');
  const { KubernetesLauncher } = await import('../../lib/cluster/kubernetes/launcher.js');
  const options = {
    ...flags,
    release: flags.kubernetes,
    maxPodMemory: bytesOf(flags.maxPodMemory),
    deadlineHours: flags.deadline,
  };
  return new KubernetesLauncher(new KubernetesApi(), options);
}
