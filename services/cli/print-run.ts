import type { Run } from '../../lib/publish/run.js';

/** Ends with a `GateError` if the run fails what its job requires. */
export async function printRun(run: Run, folder: string): Promise<void> {
  const { closingSummary } = await import('../../lib/publish/closing.js');
  console.log(`${closingSummary(run)}\n\nThe run is in ${folder}`);
  const { throwIfGateFailed } = await import('../../lib/publish/diagnose/gates.js');
  throwIfGateFailed(run.record);
}
