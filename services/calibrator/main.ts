import { runCalibrator, type CalibratorOptions } from '../../lib/cluster/calibrator/calibrator.js';
import { runService } from '../../lib/cluster/process/service.js';
import { serviceOptions, type ProcessFlags } from '../process.js';

export async function main(flags: ProcessFlags & CalibratorOptions): Promise<void> {
  const completion = process.env.JOB_COMPLETION_INDEX ?? '';
  const index = flags.index ?? (/^\d+$/.test(completion) ? Number(completion) : undefined);
  await runService('calibrator', await serviceOptions(flags), (service) =>
    runCalibrator(service, { index, slots: flags.slots }),
  );
}
