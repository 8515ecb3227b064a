/** The operator's limits on what is started for one job. The chart sets each from its values. */
export interface KubernetesOptions {
  /** The start of the names of the PodTemplates, and of the Jobs made from them. */
  readonly release: string;
  /** With 0, standing workers do the work. */
  readonly maxWorkers: number;
  /** With 0, standing calibrators fit the jobs that need no GPU. */
  readonly maxCalibrators: number;
  /** With 0, jobs that need a GPU are refused. */
  readonly maxGpus: number;
  readonly tasksPerWorker: number;
  readonly recordsPerCalibrator: number;
  /** In bytes. */
  readonly maxPodMemory: number;
  /** For each stage. */
  readonly deadlineHours: number;
  /** A Kueue LocalQueue. */
  readonly queue?: string;
}
