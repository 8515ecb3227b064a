/** The launcher for workers and calibrators that someone else keeps running. */
import { total } from '../../common/arrays.js';
import { InputError } from '../../common/errors.js';
import { completeFitOptions } from '../../fit/settings.js';
import { checkMemory } from '../../job/size.js';
import type { Launcher } from '../launcher.js';
import type { Roll } from '../nats/presence.js';

export function standingLauncher(roll: Roll): Launcher {
  return {
    admit({ job, plan }) {
      const calibrators = roll.present('calibrator').filter((member) => member.job === undefined);
      // With none running, there is no knowing what will serve the job.
      if (calibrators.length === 0) return;
      const { backend, device } = job.fit;
      const lacking = calibrators.find(
        ({ devices }) => backend === 'tensorflow' && !devices?.includes(device),
      );
      if (lacking) {
        const need =
          device === 'cuda'
            ? 'an NVIDIA GPU and steelyard setup tensorflow --cuda'
            : 'steelyard setup tensorflow';
        throw new InputError(
          `the calibrator on ${lacking.host} has no TensorFlow for device: ${device}; it needs ${need}`,
        );
      }
      const hosts = new Map(calibrators.map(({ host, memory }) => [host, memory]));
      const { records } = completeFitOptions(job.fit).options;
      checkMemory(plan, records, calibrators.length, total([...hosts.values()]), job.fit.backend);
    },
    calibrators: () => undefined,
    ensure: () => Promise.resolve({}),
    remove: () => Promise.resolve(),
  };
}
