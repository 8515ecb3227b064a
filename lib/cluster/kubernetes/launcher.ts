/** Gives each job an Indexed Job of workers, and then one of calibrators. It remembers nothing. */
import type { V1Job } from '@kubernetes/client-node';
import type { Manifest } from '../../job/prepare.js';
import type { LaunchedJob, Launcher, LaunchReport } from '../launcher.js';
import type { JobState } from '../state.js';
import type { KubernetesApi } from './api.js';
import { diagnose, isWell, lacksPods } from './diagnosis.js';
import { indexedJob, type Crew } from './indexed-job.js';
import { calibratorMemory, workerMemory } from './memory.js';
import { jobSelector, labelOf, templateName } from './names.js';
import type { KubernetesOptions } from './options.js';
import { calibratorCount, checkFits, workerCount } from './sizing.js';

export class KubernetesLauncher implements Launcher {
  constructor(
    private readonly api: KubernetesApi,
    private readonly options: KubernetesOptions,
  ) {}

  admit(manifest: Manifest): void {
    checkFits(manifest, this.options);
  }

  calibrators({ manifest }: LaunchedJob): number | undefined {
    return calibratorCount(manifest, this.options) || undefined;
  }

  async ensure(launched: LaunchedJob): Promise<LaunchReport> {
    const { state } = launched;
    const jobs = await this.api.jobs(jobSelector(this.options.release, state));
    await this.delete(jobs.filter((job) => isSpent(job, state)));

    const crew = this.crewFor(launched);
    if (!crew) return {};
    const job = jobs.find((each) => labelOf(each, 'role') === crew.role);
    if (!job && crew.pods === 0) return {};
    if (!job) {
      const template = await this.api.template(templateName(this.options.release, crew.role, crew.gpu));
      await this.api.create(indexedJob(state, crew, template, this.options));
      return {};
    }
    if (isSpent(job, state) || job.metadata?.deletionTimestamp) {
      return { waiting: `an earlier Job of ${crew.role}s is being removed` };
    }
    if (isWell(job)) return {};
    return diagnose(job, await this.api.podsOf(job), lacksPods(job) ? await this.api.eventsOf(job) : []);
  }

  async remove(state: JobState): Promise<void> {
    const jobs = await this.api.jobs(jobSelector(this.options.release, state));
    await this.delete(jobs.filter((job) => labelOf(job, 'home') === state.home));
  }

  private crewFor({ state, manifest, tasks, shardBytes }: LaunchedJob): Crew | undefined {
    if (state.stage === 'building') {
      return {
        role: 'worker',
        pods: workerCount(tasks, this.options),
        memory: workerMemory(manifest),
        gpu: false,
      };
    }
    if (state.stage !== 'fitting' || !state.calibrators) return undefined;
    const memory = calibratorMemory(manifest, shardBytes, state.calibrators);
    return { role: 'calibrator', pods: state.calibrators, memory, gpu: manifest.job.fit.device === 'cuda' };
  }

  private async delete(jobs: readonly V1Job[]): Promise<void> {
    await Promise.all(
      jobs.filter((job) => !job.metadata?.deletionTimestamp).map((job) => this.api.delete(job)),
    );
  }
}

/** A later stage's Job is left alone: this coordinator may only be behind another. */
function isSpent(job: V1Job, { home, stage }: JobState): boolean {
  if (labelOf(job, 'home') !== home) return true;
  return labelOf(job, 'role') === 'worker'
    ? stage !== 'building'
    : stage !== 'building' && stage !== 'fitting';
}
