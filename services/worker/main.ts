import { runService } from '../../lib/cluster/process/service.js';
import { runWorker } from '../../lib/cluster/worker/worker.js';
import { serviceOptions, type ProcessFlags } from '../process.js';

export async function main(flags: ProcessFlags): Promise<void> {
  await runService('worker', await serviceOptions(flags), runWorker);
}
