import type { Job } from './generated.js';

/** `building`, for JOB_STAGE_BUILDING. */
export function stageOf({ stage }: Job): string {
  return String(stage).replace('JOB_STAGE_', '').toLowerCase();
}
