/** Jobs of a cluster, for people to read. */
import type { Job } from '../../lib/cluster/api/generated.js';
import { stageOf } from '../../lib/cluster/api/stage.js';
import { GateError } from '../../lib/common/errors.js';
import { formatCount, formatDuration, formatPlural } from '../../lib/common/format.js';

function progressOf({ progress }: Job): string {
  if (!progress) return '';
  const { step, done, total, detail } = progress;
  const count = total > 0 ? ` ${formatCount(done)}/${formatCount(total)}` : done > 0 ? ` step ${done}` : '';
  return `${step}${count}${detail && `, ${detail}`}`;
}

function timeOf({ submittedAt, endedAt }: Job): string {
  return formatDuration(
    Math.max((endedAt ? Date.parse(endedAt) : Date.now()) - Date.parse(submittedAt), 0) / 1000,
  );
}

export function jobStatus(job: Job): string {
  const { attempt, calibrators, checkpoint } = job;
  const fit = [
    `attempt ${attempt}`,
    calibrators > 0 && formatPlural(calibrators, 'calibrator'),
    checkpoint > 0 && `checkpoint at step ${checkpoint}`,
  ];
  const lines = {
    Job: job.id,
    Name: job.name,
    Stage: stageOf(job),
    Progress: progressOf(job),
    Waiting: job.waiting,
    Fit: attempt > 0 ? fit.filter(Boolean).join(', ') : '',
    Submitted: job.submittedAt,
    Time: timeOf(job),
    Error: job.failure?.message ?? '',
    Gates: job.failedGates,
  };
  return aligned(Object.entries(lines).filter(([, value]) => value !== ''));
}

export function jobTable(jobs: readonly Job[]): string {
  const rows = jobs.map((job) => [
    job.id,
    stageOf(job),
    job.submittedAt.replace(/\.\d+/, ''),
    timeOf(job),
    job.name,
  ]);
  return aligned([['JOB', 'STAGE', 'SUBMITTED', 'TIME', 'NAME'], ...rows]);
}

function aligned(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), 0),
  );
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** For a job that has succeeded. Like `printRun`, it ends with a `GateError` if the run fails a gate. */
export function printOutcome(job: Job): void {
  console.log(`Job ${job.id} succeeded in ${timeOf(job)}. Get its run with steelyard download.`);
  if (job.failedGates) throw new GateError(job.failedGates);
}
