import type { Run } from '../../lib/publish/run.js';

export async function printRun(run: Run, folder: string): Promise<void> {
  const { closingSummary } = await import('../../lib/publish/closing.js');
  console.log(`${closingSummary(run)}\n\nThe run is in ${folder}`);
}
